//! Which column holds the weights.

use super::column_names;
use super::remarks::Remarks;
use crate::io::options::ReadOptions;
use crate::io::source::Input;
use crate::io::text::weight::WeightRule;

/// The column of the weights and the rule for its cells, if the `options` ask for weights. That is the
/// `named` column, or else a guess.
pub fn choose(
    input: &Input,
    options: &ReadOptions,
    (header, ends): (&[String], [usize; 2]),
    named: Option<usize>,
    remarks: &mut Remarks,
) -> Option<(usize, WeightRule)> {
    remarks.is_weight_chosen = named.is_some();
    options.weight_rule().map(|rule| (named.unwrap_or_else(|| guess(input, header, ends)), rule))
}

/// The column named `weight`; or else the first with a name like that, or the one after the `ends`.
/// Leaves a note if another could be meant.
fn guess(input: &Input, header: &[String], ends: [usize; 2]) -> usize {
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
