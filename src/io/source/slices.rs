//! Which bytes of a plain text file a rank parses: the rows that start in its even share.

use std::ops::Range;
use std::path::Path;

use crate::comm::Comm;
use crate::comm::file::SlicedFile;
use crate::error::{Error, Result};
use crate::io::text::blocks::Blocks;
use crate::io::text::dialect::Dialect;
use crate::io::text::lines::after_first_line;
use crate::io::text::quotes::Tracker;
use crate::parallel::team::Team;
use crate::util::even_share;

/// The bytes of the lines that start in this rank's share of the file after `start`.
pub fn own_lines(comm: &Comm, file: &SlicedFile, start: usize) -> Result<Range<usize>> {
    let size = file.size() as usize;
    let line_start_from = |position: usize| {
        if position == start {
            return Ok(start);
        }
        let (mut window, mut from) = ([0; 1 << 12], position - 1);
        loop {
            let window = &mut window[..(size - from).min(1 << 12)];
            file.read(from as u64, window)?;
            match after_first_line(window) {
                Some(end) => return Ok::<_, Error>(from + end),
                None if from + window.len() == size => return Ok(size),
                None => from += window.len() - 1,
            }
        }
    };
    let share = even_share(size.saturating_sub(start), comm.size(), comm.rank());
    Ok(line_start_from(start + share.start)?..line_start_from(start + share.end)?)
}

/// Reads the `unread` bytes in turn.
pub fn reader(
    team: &Team,
    file: &SlicedFile,
    mut unread: Range<usize>,
) -> impl FnMut(&mut [u8]) -> Result<usize> {
    move |room| {
        let len = room.len().min(unread.len());
        file.read_on(team, unread.start as u64, &mut room[..len])?;
        unread.start += len;
        Ok(len)
    }
}

/// Collective. Moves the cuts between the ranks' `lines` out of quoted cells.
///
/// A rank cannot see whether its lines start within quotes, so it follows them under both
/// assumptions. The true one then follows from rank to rank.
pub fn own_rows(
    comm: &Comm,
    (path, file): (&Path, &SlicedFile),
    lines: Range<usize>,
    dialect: &Dialect,
) -> Result<Range<usize>> {
    let mut trackers = [false, true].map(|is_open| Tracker { is_open, first_close: None });
    let alone = Team::ALONE;
    let mut blocks = Blocks::new(path, lines.start, 1 << 20, reader(&alone, file, lines.clone()));
    while let Some((offset, block)) = blocks.next()? {
        trackers.iter_mut().for_each(|tracker| tracker.pass(dialect, offset, block));
    }
    let first_rows = [lines.start, trackers[1].first_close.unwrap_or(usize::MAX)];
    let outcomes = [0, 1].map(|at| [first_rows[at], trackers[at].is_open.into()]);
    let mut is_open = 0;
    let mut starts = Vec::new();
    for outcomes in comm.all_gather(outcomes)? {
        starts.push(outcomes[is_open][0]);
        is_open = outcomes[is_open][1];
    }
    // A rank whose lines all lie within one row takes none.
    let start_of = |rank: usize| starts[rank..].iter().fold(file.size() as usize, |a, &b| a.min(b));
    Ok(start_of(comm.rank())..start_of(comm.rank() + 1))
}
