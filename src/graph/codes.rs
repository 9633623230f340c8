//! Small numbers for the distinct texts of labels, first on each thread and then on all ranks.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::comm::Reduction;
use crate::context::Context;
use crate::error::Result;
use crate::util::bits::{self, RankedSet};
use crate::util::order::inserted;
use crate::util::rows::Rows;

/// Numbers texts in the order in which they first come.
#[derive(Default)]
pub struct Codes(HashMap<String, u32>);

impl Codes {
    pub fn of(&mut self, text: String) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(text).or_insert(next)
    }

    /// The `number` of each code's text.
    pub fn numbered(&self, number: impl Fn(&String) -> u32) -> Vec<u32> {
        let mut numbers = vec![0; self.0.len()];
        self.0.iter().for_each(|(text, &code)| numbers[code as usize] = number(text));
        numbers
    }

    /// Collective. The distinct texts of all ranks, ascending.
    pub fn all_texts<'a>(
        context: &Context,
        own: impl Iterator<Item = &'a Self>,
    ) -> Result<Vec<String>> {
        let seen: BTreeSet<_> = inserted(own.flat_map(|codes| codes.0.keys()));
        let all = context.comm().all_gather_rows(Rows::collect(seen)?)?;
        let texts: BTreeSet<_> = inserted(all.iter().map(String::from_utf8_lossy));
        Ok(texts.into_iter().map(Into::into).collect())
    }
}

/// Collective. The `texts` whose positions any rank has `used`, and what each position becomes.
pub fn in_use(
    context: &Context,
    texts: &[String],
    used: impl Iterator<Item = u32>,
) -> Result<(Vec<String>, Vec<u32>)> {
    let mut words = bits::cleared(texts.len())?;
    used.for_each(|at| bits::set(&mut words, at as usize));
    context.comm().reduce(&mut words, Reduction::Or)?;
    let used = RankedSet::new(words)?;
    let places = (0..texts.len()).map(|at| used.rank(at) as u32).collect();
    Ok((used.members().map(|at| texts[at].clone()).collect(), places))
}
