//! What a table's other columns say about its graph.

use super::column_names;
use super::profile::{Cells, Kind, Profile, WIDEST};
use crate::io::text::fields;
use crate::io::text::way::Way;

/// The comment with which a written list of names opens. It has no header.
pub const NAMES_MARK: &str = "# ids: names";

#[derive(Clone, Default)]
pub struct Remarks {
    pub has_weights: bool,
    /// A column that gives each row's direction, and its first in the sample that is not [`Way::Both`], if any is.
    pub ways: Option<(usize, Way)>,
}

impl Remarks {
    pub fn on(
        header: &[String],
        rows: &Cells,
        (ends, labels): ([usize; 2], Option<usize>),
    ) -> Self {
        let width = rows.first().map_or(0, Vec::len).min(WIDEST);
        let others =
            || (0..width).filter(|at| !ends.contains(at)).map(|at| (at, Profile::of(rows, at)));
        let is_weight = |(at, column): (usize, Profile)| {
            let name = header.get(at).map_or("", String::as_str);
            let is_next = at == ends[0].max(ends[1]) + 1
                && !column.is_like_times()
                && !column_names::is_attribute(name)
                && column_names::may_measure(name);
            let varies = [Kind::Whole, Kind::Decimal].contains(&column.kind)
                && column.distinct.iter().any(|cell| fields::parse_id(cell) != Ok(1));
            labels != Some(at) && varies && (is_next || column_names::is_weight(name))
                || column.distinct.iter().any(|cell| cell.starts_with(b"{'weight'"))
        };
        let ways = |(at, column): (usize, Profile)| {
            // Elsewhere than between the ends, `--` stands for an empty cell.
            let is_between = (ends[0] < at) != (ends[1] < at);
            let way = |cell: &&[u8]| Way::named(cell).or(Way::drawn(cell).filter(|_| is_between));
            let filled = column.cells.iter().filter(|cell| !cell.is_empty());
            let ways: Vec<_> = filled.map(way).collect::<Option<_>>()?;
            Some((at, *ways.iter().min_by_key(|&&way| way == Way::Both)?))
        };
        Self { has_weights: others().any(is_weight), ways: others().find_map(ways) }
    }
}
