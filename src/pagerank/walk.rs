//! The state of the iteration, and one step of it.
//!
//! What is stored is each vertex's *share*: its score over its out-degree, or all of its score if
//! it has no out-edges. That is also what ghosts need.

use super::Real;
use super::tiles::{self, Block, SEGMENT};
use crate::error::Result;
use crate::graph::Graph;
use crate::simd::Simd;
use crate::util::team::PerThread;
use crate::util::{memory, offsets_of, split_at_offsets};

/// A thread takes this many blocks at a time, whose sums then stay in the last cache level.
const BLOCKS_TOGETHER: usize = 8;

/// What a graph keeps for its PageRank runs.
pub struct Plan {
    blocks: Vec<Block>,
    /// The out-degree of each own vertex.
    degrees: Vec<u32>,
    /// The vertices without out-edges, on all ranks.
    dangling: usize,
}

impl Plan {
    /// Collective.
    pub fn new(graph: &Graph) -> Result<Self> {
        let (context, reversed, out) = (graph.context(), graph.reversed()?, graph.rows());
        let blocks = tiles::tile(context.team(), reversed.rows(), &*reversed.halo()?)?;
        let degrees = context.team().tabulate(out.count(), |local| out.degree(local) as u32)?;
        let dangling = context.comm().sum(degrees.iter().filter(|&&degree| degree == 0).count())?;
        Ok(Self { blocks, degrees, dangling })
    }
}

pub struct Walk<'a, T> {
    /// The graph of in-edges.
    reversed: Graph,
    plan: &'a Plan,
    damping: f64,
    /// The shares of the known vertices now, and one step ago.
    shares: Vec<T>,
    earlier: Vec<T>,
    /// The total score of the vertices without out-edges.
    dangling: f64,
    sums: PerThread<Vec<T>>,
}

impl<'a, T: Real> Walk<'a, T> {
    /// Collective. Every score starts at 1/n.
    pub fn new(graph: &Graph, plan: &'a Plan, damping: f64) -> Result<Self> {
        let (team, reversed) = (graph.context().team(), graph.reversed()?);
        let (halo, start) = (reversed.halo()?, 1.0 / graph.vertex_count() as f64);
        let padded = || memory::zeroed::<T>(halo.known().next_multiple_of(SEGMENT));
        let (mut shares, earlier) = (padded()?, padded()?);
        team.update(&mut shares[halo.own()], |local, share| {
            *share = T::narrow(start) / T::count(plan.degrees[local].max(1));
        });
        let together = (plan.blocks.len() / tiles::least_tasks(team)).clamp(1, BLOCKS_TOGETHER);
        let sums = team.per_thread(|| memory::zeroed(together * SEGMENT))?;
        Ok(Self {
            reversed,
            plan,
            damping,
            shares,
            earlier,
            dangling: start * plan.dangling as f64,
            sums,
        })
    }

    /// Collective. Takes one step, and returns the L1 change that a plain step makes.
    ///
    /// A `weight` above 1 goes that much further, measured from the scores of one step ago.
    pub fn step(&mut self, weight: f64) -> Result<f64> {
        let (context, halo) = (self.reversed.context(), self.reversed.halo()?);
        halo.pull(context, &mut self.shares[..halo.known()])?;
        let floor = (1.0 - self.damping + self.damping * self.dangling)
            / self.reversed.vertex_count() as f64;
        let update = Update {
            floor: T::narrow(floor),
            damping: T::narrow(self.damping),
            weight: T::narrow(weight),
        };
        let (Plan { blocks, degrees, .. }, shares) = (self.plan, &self.shares);
        let own = &shares[halo.own()];
        let together = self.sums[0].len() / SEGMENT;
        let cuts = offsets_of(blocks.iter().map(|block| block.vertices.len()));
        let (mut totals, mut next) =
            (vec![[0.0; 2]; blocks.len()], split_at_offsets(&mut self.earlier[halo.own()], &cuts));
        let tasks =
            blocks.chunks(together).zip(next.chunks_mut(together)).zip(totals.chunks_mut(together));
        context.team().try_for_each_with(
            &mut self.sums,
            tasks,
            |sums, ((blocks, next), totals)| {
                let sums = sums.as_chunks_mut().0;
                tiles::sum(blocks, shares.as_chunks().0, sums);
                for (at, Block { vertices, .. }) in blocks.iter().enumerate() {
                    let (degrees, now) = (&degrees[vertices.clone()], &own[vertices.clone()]);
                    totals[at] = Simd::best().widen(
                        #[inline(always)]
                        || update.apply(&mut sums[at], degrees, now, next[at]),
                    );
                }
                Ok(())
            },
        )?;
        std::mem::swap(&mut self.shares, &mut self.earlier);
        // Adding in a fixed order keeps the result free of timing.
        let add = |totals: Vec<[f64; 2]>| [0, 1].map(|at| totals.iter().map(|pair| pair[at]).sum());
        let change;
        [change, self.dangling] = add(context.comm().all_gather(add(totals))?);
        Ok(change)
    }

    /// Collective. The scores of the own vertices.
    pub fn into_scores(self) -> Result<Vec<f64>> {
        let (shares, degrees) = (&self.shares[self.reversed.halo()?.own()], &self.plan.degrees);
        let score = |local: usize| shares[local].into() * f64::from(degrees[local].max(1));
        self.reversed.context().team().tabulate(degrees.len(), score)
    }
}

struct Update<T> {
    /// What every vertex gets, whatever its in-neighbours.
    floor: T,
    damping: T,
    weight: T,
}

impl<T: Real> Update<T> {
    /// Overwrites the earlier shares in `next`. Returns the change and the new dangling score.
    #[inline(always)]
    fn apply(&self, sums: &mut [T], degrees: &[u32], now: &[T], next: &mut [T]) -> [f64; 2] {
        // Sized for the first cache level. Elementwise loops vectorize, and sums then follow.
        const PIECE: usize = 1024;
        let (mut totals, mut dangling) = ([0.0; 2], [T::default(); PIECE]);
        let inputs = sums.chunks_mut(PIECE).zip(degrees.chunks(PIECE)).zip(now.chunks(PIECE));
        for (((sums, degrees), now), next) in inputs.zip(next.chunks_mut(PIECE)) {
            let len = next.len();
            let (sums, degrees, now, dangling) =
                (&mut sums[..len], &degrees[..len], &now[..len], &mut dangling[..len]);
            for at in 0..len {
                let degree = T::count(degrees[at] + u32::from(degrees[at] == 0));
                let plain = (self.floor + self.damping * sums[at]) / degree;
                next[at] = plain + (self.weight - T::count(1)) * (plain - next[at]);
                sums[at] = (plain - now[at]).abs() * degree;
                dangling[at] = if degrees[at] == 0 { next[at] } else { T::default() };
            }
            totals = [totals[0] + total(sums), totals[1] + total(dangling)];
        }
        totals
    }
}

#[inline(always)]
fn total<T: Real>(values: &[T]) -> f64 {
    let ((blocks, rest), mut lanes) = (values.as_chunks::<16>(), [T::default(); 16]);
    for block in blocks {
        (0..16).for_each(|lane| lanes[lane] += block[lane]);
    }
    lanes.iter().chain(rest).map(|&value| value.into()).sum()
}
