//! What a table says about its graph beyond the ends of the edges.

use super::column_names;
use super::profile::{Kind, Profile, WIDEST};
use crate::io::options::ReadOptions;
use crate::io::source::Input;
use crate::io::text::fields;
use crate::io::text::lines::{self, Line};

/// The comment with which a written list of names opens. It has no header.
pub const NAMES_MARK: &str = "# ids: names";

#[derive(Clone, Default)]
pub struct Remarks {
    pub has_weights: bool,
    /// Whether the caller has named a column of weights.
    pub is_weight_chosen: bool,
    /// Whether its opening comments hold the word "directed".
    pub comments_say_directed: bool,
    /// Whether its rows hold arrows, or Gephi's type `Directed`.
    pub rows_say_directed: bool,
    /// From SNAP's comment `# Nodes: n Edges: m`.
    pub promised_edges: Option<u64>,
}

pub fn points_back(sign: &[u8]) -> bool {
    matches!(sign, [b'<', .., b'-' | b'='])
}

fn is_arrow(sign: &[u8]) -> bool {
    points_back(sign) || matches!(sign, [b'-' | b'=', .., b'>'])
}

impl Remarks {
    /// Notes what the table or the caller has said to no effect.
    pub fn note(&self, input: &Input, options: &ReadOptions) {
        if self.rows_say_directed && options.directed.is_none() {
            input.note("its rows say that they are directed, but they are read as undirected unless --directed is given");
        }
        if self.is_weight_chosen && !options.weighted {
            input.note("the third of --columns is ignored: no weights are read without --weighted");
        }
    }

    pub fn on(
        comments: &[Line],
        header: &[String],
        rows: &[Vec<&[u8]>],
        (ends, labels): ([usize; 2], Option<usize>),
        delimiter: &[u8],
    ) -> Self {
        let width = rows.first().map_or(0, Vec::len).min(WIDEST);
        let is_other = |at: &usize| !ends.contains(at) && labels != Some(*at);
        let others = || (0..width).filter(is_other).map(|at| (at, Profile::of(rows, at)));
        let is_weight = |(at, column): (usize, Profile)| {
            let name = header.get(at).map_or("", String::as_str);
            let is_next = at == ends[0].max(ends[1]) + 1
                && !column.is_like_times()
                && !column_names::is_attribute(name)
                && !column_names::is_id(name);
            let varies = [Kind::Whole, Kind::Decimal].contains(&column.kind)
                && column.distinct.iter().any(|cell| fields::parse_id(cell) != Ok(1));
            varies && (is_next || column_names::is_weight(name))
                || column.distinct.iter().any(|cell| cell.starts_with(b"{'weight'"))
        };
        let is_directed = |cell: &[u8]| is_arrow(cell) || cell.eq_ignore_ascii_case(b"directed");
        let words =
            comments.iter().flat_map(|line| line.text.split(|byte| !byte.is_ascii_alphabetic()));
        let promise = |line: &Line| {
            let mut words = lines::words(line.text).skip_while(|word| *word != b"Edges:");
            fields::parse_id(words.nth(1)?).ok()
        };
        Self {
            has_weights: others().any(is_weight),
            is_weight_chosen: false,
            comments_say_directed: words.clone().any(|word| word.eq_ignore_ascii_case(b"directed")),
            rows_say_directed: is_arrow(delimiter)
                || others().any(|(_, column)| column.distinct.iter().any(|cell| is_directed(cell))),
            promised_edges: comments.iter().find_map(promise),
        }
    }
}
