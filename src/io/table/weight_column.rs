//! Which column holds the weights, where the caller does not say.

use super::column_names;
use super::doubt::Doubt;
use super::profile::{Cells, Kind, Profile, WIDEST};

/// The column named `weight`, or else the only one with a name like that, or else the only other
/// one that holds measures. Without a header, it is the one after the ends.
pub fn choose(
    header: &[String],
    rows: &Cells,
    (ends, labels): ([usize; 2], Option<usize>),
) -> Result<usize, Doubt> {
    let is_free = |at: &usize| !ends.contains(at) && labels != Some(*at);
    let others = || (0..header.len().min(WIDEST)).filter(is_free);
    let is_measure = |&at: &usize| {
        let column = Profile::of(rows, at);
        // A lone column may be empty or damaged, for the parser to say so.
        (others().count() == 1 || [Kind::Whole, Kind::Decimal].contains(&column.kind))
            && !column.is_like_times()
            && column_names::may_measure(&header[at])
    };
    let is_exact = |&at: &usize| column_names::simplified(&header[at]) == "weight";
    let exact = (0..header.len()).filter(is_free).find(is_exact);
    let mut likely: Vec<_> = others().filter(|&at| column_names::is_weight(&header[at])).collect();
    if likely.is_empty() {
        likely.extend(others().filter(is_measure));
    }
    let (cause, example) = match (exact.as_slice(), &likely[..]) {
        (&[column], _) | (_, &[column]) => return Ok(column),
        _ if others().count() == 0 || column_names::only_count(header) => {
            return Ok(ends[0].max(ends[1]) + 1);
        }
        (_, &[.., last]) => ("several columns could hold the weights", last),
        _ => ("no column looks like weights", others().next_back().unwrap_or_default()),
    };
    let [source, target, weight] = [ends[0], ends[1], example].map(|at| at + 1);
    let remedy = format!("choose one with --columns, such as --columns {source},{target},{weight}");
    Err(Doubt::new(cause, remedy))
}
