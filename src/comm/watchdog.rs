//! Notices that a collective call waits for a dead rank. MPI does not say so, and only the waiting
//! thread may use it, so another thread looks at the processes themselves.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender, bounded};

use super::Comm;
use crate::error::{Error, Result, ensure, error};
use crate::util::random::fingerprint;

const LOOK: Duration = Duration::from_millis(50);
/// The least time for the other ranks to miss a dead one too, before this one leaves.
const NOTICE: Duration = Duration::from_secs(1);
/// A rank that cannot be seen may be busy for this many timeouts.
const PATIENCE: u32 = 12;

/// Its thread ends when it is dropped.
pub struct Watchdog {
    _until_dropped: Sender<()>,
}

/// When a living process started, which tells it from a later one with its id.
fn birth(process: u64) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = status.rsplit_once(')')?.1.split_whitespace();
    fields.next().filter(|&state| state != "Z" && state != "X")?;
    fields.nth(18)?.parse().ok()
}

/// The same for processes that know each other by their ids.
fn process_table() -> Option<u64> {
    let boot = std::fs::read("/proc/sys/kernel/random/boot_id").ok()?;
    Some(fingerprint(&(boot, std::fs::read_link("/proc/self/ns/pid").ok()?)))
}

/// Collective.
pub fn start(
    comm: &Comm,
    timeout: Duration,
    give_up: Box<dyn FnOnce(Error, bool) + Send>,
) -> Result<Watchdog> {
    ensure!(!timeout.is_zero(), Argument, "the timeout must be above 0");
    let (stop, stopped) = bounded(0);
    let watchdog = Watchdog { _until_dropped: stop };
    let Some(peers) = &comm.peers else { return Ok(watchdog) };
    let (me, id, table) = (peers.rank, std::process::id().into(), process_table());
    let all = comm.all_gather([table.unwrap_or(0), id, birth(id).unwrap_or(0)])?;
    let is_seen = |&(_, [theirs, id, born]): &(usize, [u64; 3])| {
        table == Some(theirs) && birth(id) == Some(born)
    };
    let seen = Vec::from_iter(all.into_iter().enumerate().filter(is_seen));
    let (sees_all, waits) = (seen.len() == peers.size, peers.waits.clone());
    let watch = move || {
        let (mut wait, mut waited, mut dead) = (0, Duration::ZERO, Vec::new());
        while stopped.recv_timeout(LOOK) == Err(RecvTimeoutError::Timeout) {
            // Time is counted in looks, so that it stands still while this process is stopped.
            let before = std::mem::replace(&mut wait, waits.load(Relaxed));
            waited = if wait % 2 == 1 && wait == before { waited + LOOK } else { Duration::ZERO };
            if dead.is_empty() && !waited.is_zero() {
                // The first to be missed have died. Any later one has given up as well.
                let gone = seen.iter().filter(|(_, [_, id, born])| birth(*id) != Some(*born));
                dead.extend(gone.map(|&(rank, _)| rank));
                waited = if dead.is_empty() { waited } else { Duration::ZERO };
            }
            let cause = match dead.first() {
                Some(rank) if waited >= timeout.max(NOTICE) => format!("rank {rank} has died"),
                None if !sees_all && waited / PATIENCE >= timeout => {
                    format!("a rank has not answered for {} s", waited.as_secs())
                }
                _ => continue,
            };
            let error = error!(Mpi, "{cause}, in a step that needs every rank");
            return give_up(error, (0..me).all(|rank| dead.contains(&rank)));
        }
    };
    let started = std::thread::Builder::new().stack_size(1 << 18).spawn(watch);
    started.map(|_| watchdog).map_err(|cause| error!(Memory, "could not start a thread: {cause}"))
}
