//! How many threads a rank starts when the caller does not say.

use crate::comm::Comm;
use crate::error::{Result, error};

/// The count that the environment asks for.
pub fn requested() -> Result<Option<usize>> {
    let variable = |name| std::env::var(name).ok().filter(|text| !text.trim().is_empty());
    let positive = |text: &str| text.trim().parse().ok().filter(|&threads: &usize| threads > 0);
    if let Some(text) = variable("PURLIN_NUM_THREADS") {
        let invalid = || error!(Argument, "PURLIN_NUM_THREADS is '{text}', not a positive number");
        return positive(&text).ok_or_else(invalid).map(Some);
    }
    // OpenMP allows a list, with a count for each level of nesting.
    Ok(variable("OMP_NUM_THREADS").and_then(|text| positive(text.split(',').next()?)))
}

/// Collective. This rank's cores, divided among the ranks on its node that may use them too; and the
/// number of all the ranks there.
pub fn fair_share(comm: &Comm) -> Result<(usize, usize)> {
    let own = affinity();
    let overlaps = |other: &&Mask| own.iter().zip(*other).any(|(a, b)| a & b != 0);
    let on_node = comm.gather_on_node(own)?;
    let sharing = on_node.iter().filter(overlaps).count();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    Ok(((cores / sharing.max(1)).max(1), on_node.len()))
}

/// A bit for each core that the process may run on.
type Mask = [u64; 16];

fn affinity() -> Mask {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let Some(list) = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed:")) else {
        return [u64::MAX; 16];
    };
    let mut mask = Mask::default();
    for (at, group) in list.trim().rsplit(',').enumerate() {
        mask[at / 2 % 16] |= u64::from_str_radix(group, 16).unwrap_or(0) << (at % 2 * 32);
    }
    mask
}
