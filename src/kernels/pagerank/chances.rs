//! The in-edges of a weighted graph, each with the chance that a walker at its tail takes it.

use super::real::Real;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::weights::Weights;
use crate::util::memory;

/// A vertex's largest out-weight, and the sum of all in units of that. The plain sum could overflow.
pub type Strength = [f64; 2];

/// That of each own vertex.
pub fn strengths(graph: &Graph, weights: &Weights) -> Result<Vec<Strength>> {
    let rows = graph.rows();
    graph.context().team().tabulate(rows.count(), |local| {
        let own = || rows.span(local).map(|arc| weights.get(arc));
        let most = own().fold(0.0, f64::max);
        if most == 0.0 { [0.0; 2] } else { [most, own().map(|weight| weight / most).sum()] }
    })
}

pub struct Chances {
    /// Where each row ends.
    ends: Vec<usize>,
    sources: Vec<u32>,
    chances: Vec<f64>,
}

impl Chances {
    /// The rows with these `offsets`. The `sources` are theirs alone, and index the `strengths`.
    pub fn of(
        offsets: &[usize],
        sources: &[u32],
        weight: impl Fn(usize) -> f64,
        strengths: &[Strength],
    ) -> Result<Self> {
        let chance = |(arc, &source): (usize, &u32)| match strengths[source as usize] {
            [0.0, _] => 0.0,
            [most, sum] => weight(arc) / most / sum,
        };
        let arcs = offsets[0]..offsets[offsets.len() - 1];
        Ok(Self {
            ends: memory::collect(offsets[1..].iter().map(|end| end - arcs.start))?,
            sources: memory::collect(sources.iter().copied())?,
            chances: memory::collect(arcs.zip(sources).map(chance))?,
        })
    }

    /// Overwrites each row's entry of `sums`.
    pub fn sum<T: Real>(&self, scores: &[T], sums: &mut [T]) {
        let mut start = 0;
        for (sum, &end) in sums.iter_mut().zip(&self.ends) {
            let arcs = self.sources[start..end].iter().zip(&self.chances[start..end]);
            let flow = |(&source, chance): (&u32, &f64)| scores[source as usize].into() * chance;
            (*sum, start) = (T::narrow(arcs.map(flow).sum()), end);
        }
    }
}
