//! Which column holds the weights, where the caller has not said so.

use super::column_names;
use crate::io::source::Input;

/// The column named `weight`; or else the first with a name like that, or the one after the `ends`.
/// Leaves a note if another could be meant.
pub fn choose(input: &Input, header: &[String], ends: [usize; 2]) -> usize {
    let others = || (0..header.len()).filter(|at| !ends.contains(at));
    if let Some(column) = others().find(|&at| column_names::simplified(&header[at]) == "weight") {
        return column;
    }
    let likely: Vec<_> = others().filter(|&at| column_names::is_weight(&header[at])).collect();
    let column = likely.first().copied().unwrap_or(ends[0].max(ends[1]) + 1);
    let is_guess = |name: &&String| match likely.len() {
        0 => header.len() > 3 || column_names::is_attribute(name),
        count => count > 1,
    };
    if let Some(name) = header.get(column).filter(is_guess) {
        let number = column + 1;
        input.note(format!(
            "column {number}, '{name}', is taken for the weights; --columns chooses another"
        ));
    }
    column
}
