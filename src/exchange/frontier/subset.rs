//! Some of a rank's own vertices, as a list or as a bitmap.

use std::ops::Range;

use crate::error::Result;
use crate::graph::vertex::Local;
use crate::parallel::team::Team;
use crate::util::bits;

pub enum Subset {
    Sparse(Vec<Local>),
    /// The words of a bitmap of all vertices that hold the own ones.
    Dense(Vec<u64>),
}

impl Subset {
    /// The words of the bitmap that a pull scans at a time.
    pub const RUN_WORDS: usize = 32;

    /// The members. A bitmap becomes an ascending list.
    pub fn list(&mut self, team: &Team, own: &Range<usize>) -> Result<&mut Vec<Local>> {
        match self {
            Self::Sparse(list) => Ok(list),
            Self::Dense(words) => {
                *self = Self::Sparse(team.ones(words, |bit| Local::new(bit - own.start % 64))?);
                self.list(team, own)
            }
        }
    }

    /// Becomes the `own` vertices that `scan` finds, and adds those to the `mask` of all vertices.
    ///
    /// `scan(state, mask, first, words)` overwrites a run of `words`, which are the own ones from the
    /// `first` on. It sees the mask as it was before the step. Returns what it gives for each run.
    pub fn pull<S: Send, R: Send>(
        &mut self,
        team: &Team,
        (own, mask): (&Range<usize>, &mut [u64]),
        states: &mut [S],
        scan: impl Fn(&mut S, &[u64], usize, &mut [u64]) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let span = bits::words_of(own);
        let mut found = match std::mem::replace(self, Self::Dense(Vec::new())) {
            Self::Dense(words) => words,
            Self::Sparse(_) => team.zeroed(span.len())?,
        };
        let runs_a_task = span.len() / (16 * team.threads() * Self::RUN_WORDS) + 1;
        let grain = runs_a_task * Self::RUN_WORDS;
        let tasks = found.chunks_mut(grain).enumerate();
        let results = team.try_map_with(states, tasks, |state, (task, words)| {
            let firsts = (task * grain..).step_by(Self::RUN_WORDS);
            let runs = firsts.zip(words.chunks_mut(Self::RUN_WORDS));
            runs.map(|(first, words)| scan(state, mask, first, words)).collect::<Result<Vec<_>>>()
        })?;
        team.update(&mut mask[span], |at, word| *word |= found[at]);
        *self = Self::Dense(found);
        Ok(results.into_iter().flatten().collect())
    }
}
