//! Checks that an input is the same on all ranks. Ranks that were each given another file would
//! otherwise read one graph out of slices of them all.

use std::fs::File;
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::Path;

use bytemuck::{Pod, Zeroable};

use crate::context::Context;
use crate::error::{Error, Result, ensure};
use crate::util::random::{fingerprint, mix};
use crate::util::{even_share, files, memory};

const BLOCK_BYTES: u64 = 1 << 20;

/// What a path leads to on one rank.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Sighting {
    kind: u64,
    /// A hash of the path.
    name: u64,
    size: u64,
    /// A hash of the inode and its times. The device is left out, since each host numbers its own.
    identity: u64,
}

const ABSENT: u64 = 0;
const REGULAR: u64 = 1;
const PIPE: u64 = 2;

impl Sighting {
    fn of(path: &Path, is_stdin: bool) -> Self {
        let absent = Self { kind: ABSENT, name: fingerprint(path), size: 0, identity: 0 };
        let Ok(file) = path.metadata() else { return absent };
        let times = [file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec()];
        if file.is_file() {
            let identity = fingerprint(&(file.ino(), file.len(), times));
            Self { kind: REGULAR, size: file.len(), identity, ..absent }
        } else if file.file_type().is_fifo() && (!is_stdin || files::input_is_waiting()) {
            // A launcher may give every rank a pipe, and fill only the first.
            Self { kind: PIPE, identity: file.ino(), ..absent }
        } else {
            absent
        }
    }
}

/// Collective. Refuses a `path` that leads some rank to other bytes than rank 0.
///
/// Copies are compared in full. A rank may lack the file, since some are read by rank 0 alone.
pub fn require(context: &Context, path: &Path) -> Result<()> {
    if context.ranks() == 1 {
        return Ok(());
    }
    let is_stdin = ["-", "/dev/stdin"].map(Path::new).contains(&path);
    let source = if is_stdin { Path::new("/dev/stdin") } else { path };
    let own = Sighting::of(source, is_stdin);
    if context.comm().is_same(fingerprint(bytemuck::bytes_of(&own)))? {
        return Ok(());
    }
    let all = context.comm().all_gather(own)?;
    let first = all[0];
    let differs = |other: &Sighting| match (first.kind, other.kind) {
        (_, ABSENT) => other.name != first.name,
        (REGULAR, REGULAR) => other.size != first.size,
        _ => false,
    };
    let mut odd_rank = all.iter().position(differs);
    if odd_rank.is_none() && first.kind == REGULAR {
        odd_rank = first_other_content(context, source, &all)?;
    }
    ensure!(
        odd_rank.is_none(),
        Input,
        "{}: the ranks see different files, first on rank {}; all ranks work on one input, so set \
         PURLIN_MPI=0 to run each process on its own",
        path.display(),
        odd_rank.unwrap_or(0)
    );
    let is_unread = |other: &Sighting| match (first.kind, other.kind) {
        (_, ABSENT) | (REGULAR, REGULAR) => false,
        _ => other.identity != first.identity,
    };
    if all[1..].iter().any(is_unread) {
        context.add_note(
            "several ranks have a pipe of their own, and only that of rank 0 is read; set \
             PURLIN_MPI=0 to run each process on its own",
        );
    }
    Ok(())
}

/// Collective. The first rank whose copy differs from that of rank 0. The ranks that see one copy
/// share the work of hashing it.
fn first_other_content(context: &Context, path: &Path, all: &[Sighting]) -> Result<Option<usize>> {
    let (me, is_copy) = (context.rank(), |rank: &usize| all[*rank].kind == REGULAR);
    let sharers = |of: usize| {
        (0..all.len()).filter(is_copy).filter(move |&rank| all[rank].identity == all[of].identity)
    };
    let copies = (0..all.len()).filter(is_copy);
    if copies.clone().count() == sharers(0).count() {
        return Ok(None);
    }
    let hash = match sharers(me).position(|rank| rank == me) {
        Some(part) => hash_share(context, path, all[me].size, sharers(me).count(), part)?,
        None => 0,
    };
    let hashes = context.comm().all_gather(hash)?;
    let whole = |of: usize| sharers(of).fold(0u64, |sum, rank| sum.wrapping_add(hashes[rank]));
    let differs = is_copy(&me) && whole(me) != whole(0);
    let first = context.comm().min(if differs { me } else { usize::MAX })?;
    Ok((first != usize::MAX).then_some(first))
}

/// The sum of the hashes of one of `parts` runs of the file's blocks.
fn hash_share(context: &Context, path: &Path, size: u64, parts: usize, part: usize) -> Result<u64> {
    let failed = |cause| Error::from_io(path, &cause);
    let (file, team) = (File::open(path).map_err(failed)?, context.team());
    let blocks = even_share(size.div_ceil(BLOCK_BYTES) as usize, parts, part);
    let mut states = team.per_thread(|| Ok((memory::zeroed(BLOCK_BYTES as usize)?, 0u64)))?;
    team.try_for_each_with(&mut states, blocks, |state, block| {
        let ((room, sum), start) = (&mut **state, block as u64 * BLOCK_BYTES);
        let bytes = &mut room[..(size - start).min(BLOCK_BYTES) as usize];
        file.read_exact_at(bytes, start).map_err(failed)?;
        *sum = sum.wrapping_add(mix((block as u64) << 32 | u64::from(crc32fast::hash(bytes))));
        Ok(())
    })?;
    Ok(states.iter().fold(0, |sum, state| sum.wrapping_add(state.1)))
}
