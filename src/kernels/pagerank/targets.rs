//! The vertices on which a personalized walk starts, and to which it jumps.

use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::util::memory;
use crate::util::random::fingerprint;

#[derive(Clone, Copy)]
pub struct Target {
    pub local: usize,
    /// The shares on all ranks add up to 1.
    pub share: f64,
}

/// Collective. The own vertices among the `ids` that all ranks give, ascending. Without `weights` the
/// shares are even. With them, an id that is listed again gets the sum of its weights.
pub fn own(
    graph: &Graph,
    ids: Option<&[u64]>,
    weights: Option<&[f64]>,
) -> Result<Option<Vec<Target>>> {
    let bits = weights.map(bytemuck::cast_slice::<f64, u64>);
    graph.context().comm().require_same("a personalized weight", fingerprint(&bits))?;
    let count = ids.map_or(0, <[_]>::len);
    let given = weights.map_or(count, <[_]>::len);
    ensure!(
        given == count,
        Argument,
        "there are {given} weights for {count} vertices to personalize"
    );
    let mut distinct = ids.filter(|_| weights.is_some()).map(<[_]>::to_vec);
    if let Some(distinct) = &mut distinct {
        distinct.sort_unstable();
        distinct.dedup();
    }
    let found = graph.vertices().find_all(distinct.as_deref().or(ids), "personalized id")?;
    let (Some(found), Some(ids)) = (found, ids) else { return Ok(None) };
    ensure!(!found.is_empty(), Argument, "the list of vertices to personalize is empty");
    let share = if weights.is_some() { 0.0 } else { 1.0 / found.len() as f64 };
    let locals = found.iter().filter_map(|&vertex| graph.ranges().local(vertex));
    let mut targets =
        memory::collect_uncounted(locals.map(|local| Target { local: local.index(), share }))?;
    if let Some(weights) = weights {
        let total: f64 = weights.iter().sum();
        ensure!(
            weights.iter().all(|&weight| weight >= 0.0) && total > 0.0 && total.is_finite(),
            Argument,
            "the weights to personalize must be from 0 up, with a finite sum above 0"
        );
        for (&id, weight) in ids.iter().zip(weights) {
            let Some(local) = graph.vertices().find_own(id) else { continue };
            let at = targets.partition_point(|target| target.local < local);
            targets[at].share += weight / total;
        }
    }
    Ok(Some(targets))
}
