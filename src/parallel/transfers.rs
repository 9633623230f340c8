//! Lets all threads prepare an exchange, or read and write a file. Only the caller uses MPI.

use bytemuck::Pod;

use super::team::Team;
use crate::comm::Comm;
use crate::comm::file::SlicedFile;
use crate::error::Result;
use crate::util::{offsets_of, total_len};

impl Comm {
    /// Collective. Sends what each thread has put in its [`outboxes`](Self::outboxes), empties them,
    /// and appends all that arrives: by rank, and then by thread.
    #[inline(never)]
    pub fn exchange_parts<T: Pod + Send + Sync>(
        &self,
        team: &Team,
        threads: Vec<&mut Vec<Vec<T>>>,
        arrived: &mut Vec<T>,
    ) -> Result<()> {
        let by_rank =
            (0..self.size()).flat_map(|rank| threads.iter().map(move |own| &own[rank][..]));
        let (lists, grow) = (Vec::from_iter(by_rank), |items: &mut _, len| {
            team.extend(items, len, |_| T::zeroed())
        });
        if self.size() == 1 {
            team.append(arrived, &lists)?;
        } else if threads.len() == 1 {
            self.exchange_onto(&lists, arrived, &grow)?;
        } else {
            let (packed, cuts) =
                (team.concat(&lists)?, offsets_of(lists.chunks(threads.len()).map(total_len)));
            let outgoing = Vec::from_iter(cuts.windows(2).map(|cut| &packed[cut[0]..cut[1]]));
            self.exchange_onto(&outgoing, arrived, &grow)?;
        }
        threads.into_iter().flatten().for_each(Vec::clear);
        Ok(())
    }
}

impl SlicedFile {
    /// Like [`read`](Self::read).
    pub fn read_on(&self, team: &Team, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let grain = (bytes.len() / (8 * team.threads())).clamp(1 << 16, 1 << 23);
        if team.threads() == 1 || bytes.len() <= grain {
            return self.read(offset, bytes);
        }
        let file = self.reading(offset, bytes.len())?;
        let pieces = bytes.chunks_mut(grain).zip((offset..).step_by(grain));
        team.try_for_each(pieces, |(piece, offset)| file.read(offset, piece))
    }

    /// Writes the `pieces` end to end, from `offset` on.
    pub fn write_on(&self, team: &Team, offset: u64, pieces: &[&[u8]]) -> Result<()> {
        let starts = offsets_of(pieces.iter().map(|piece| piece.len()));
        let mut placed = starts.iter().map(|&start| offset + start as u64).zip(pieces);
        if team.threads() == 1 || pieces.len() == 1 {
            return placed.try_for_each(|(offset, piece)| self.write(offset, piece));
        }
        self.writing(offset, total_len(pieces), |file| {
            team.try_for_each(placed, |(offset, piece)| file.write(offset, piece))
        })
    }
}
