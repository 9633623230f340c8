//! The state of the iteration, and one step of it.
//!
//! What is stored is each vertex's *share*: its score over its out-degree, or all of its score if
//! it has no out-edges. That is also what ghosts need. With weights, an arc has its own chance, and
//! every out-degree counts as 1 or 0.

use std::ops::Range;
use std::rc::Rc;

use super::chances::{self, Strength};
use super::real::Real;
use super::targets::Target;
use super::tiles::{self, Block, SEGMENT};
use crate::error::Result;
use crate::exchange::grid::Grid;
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::parallel::team::{PerThread, Team};
use crate::simd::Simd;
use crate::util::{memory, offsets_of, split_at_offsets};

/// Where the arcs lie that this rank sums over.
enum Arcs {
    /// They are the in-arcs of the own vertices, and their tails are the known ones.
    Ranges(Rc<Halo>),
    Grid(Rc<Grid>),
}

/// What a graph keeps for its PageRank runs.
pub struct Plan {
    arcs: Arcs,
    blocks: Vec<Block>,
    /// The out-degree of each own vertex.
    degrees: Vec<u32>,
    /// The vertices without out-edges, on all ranks.
    dangling: usize,
}

impl Plan {
    /// Collective.
    pub fn new(graph: &Graph, uses_grid: bool) -> Result<Self> {
        let (context, team, out) = (graph.context(), graph.context().team(), graph.rows());
        let strengths =
            graph.weights().map(|weights| chances::strengths(graph, weights)).transpose()?;
        let strengths = strengths.as_deref();
        let (blocks, arcs) =
            if uses_grid { tile_grid(graph, strengths) } else { tile_ranges(graph, strengths) }?;
        let degrees = team.tabulate(out.count(), |local| match strengths {
            Some(strengths) => u32::from(strengths[local][0] > 0.0),
            None => out.degree(local) as u32,
        })?;
        let dangling =
            context.comm().sum(team.sum(degrees.len(), |at| (degrees[at] == 0).into()))?;
        Ok(Self { arcs, blocks, degrees, dangling })
    }
}

/// Collective.
fn tile_ranges(graph: &Graph, strengths: Option<&[Strength]>) -> Result<(Vec<Block>, Arcs)> {
    let context = graph.context();
    let reversed = graph.transposed()?;
    let (halo, weights) = (&*reversed.halo()?, reversed.weights());
    let strengths = strengths.map(|own| halo.spread(context, |local| own[local])).transpose()?;
    let weight = |arc: usize| weights.map_or(1.0, |weights| weights.get(arc));
    let weighting = strengths.as_deref().map(|strengths| (&weight as _, strengths));
    let blocks = tiles::tile(context.team(), reversed.rows(), halo.known(), weighting, |tails| {
        halo.indexes(tails)
    })?;
    Ok((blocks, Arcs::Ranges(reversed.halo()?)))
}

/// Collective.
fn tile_grid(graph: &Graph, strengths: Option<&[Strength]>) -> Result<(Vec<Block>, Arcs)> {
    let (context, grid) = (graph.context(), Grid::of(graph)?);
    let (incoming, tails) = (grid.incoming(context.team())?, grid.tails.count());
    let (mut weights, mut of_tails) = (Vec::new(), Vec::new());
    if let Some(own) = strengths {
        (weights, of_tails) = (grid.incoming_weights(graph)?, memory::zeroed(tails)?);
        grid.tails.spread(context, |local| own[local], &mut of_tails)?;
    }
    let weight = |arc: usize| weights[arc];
    let weighting = strengths.map(|_| (&weight as _, &of_tails[..]));
    let blocks = tiles::tile(context.team(), &incoming, tails, weighting, |own| Ok(own.into()))?;
    Ok((blocks, Arcs::Grid(grid)))
}

pub struct Walk<'a, T> {
    graph: &'a Graph,
    plan: &'a Plan,
    damping: f64,
    /// The own vertices that the walk jumps to, unless it jumps to all.
    targets: Option<&'a [Target]>,
    /// The shares now, and one step ago. On ranges, those of the ghosts lie around the `own` ones.
    shares: Vec<T>,
    earlier: Vec<T>,
    own: Range<usize>,
    /// The total score of the vertices without out-edges.
    dangling: f64,
    sums: PerThread<Vec<T>>,
    /// On the grid: the shares of the tails, and the sums for the heads and for the own vertices.
    on_grid: [Vec<T>; 3],
}

impl<'a, T: Real> Walk<'a, T> {
    /// Collective. The scores start out on the `targets`, or else even on all vertices.
    pub fn new(
        graph: &'a Graph,
        plan: &'a Plan,
        damping: f64,
        targets: Option<&'a [Target]>,
    ) -> Result<Self> {
        let (team, even) = (graph.context().team(), 1.0 / graph.ranges().vertices() as f64);
        let (padded, count) =
            (|len: usize| (len + 1).next_multiple_of(SEGMENT), plan.degrees.len());
        let degrees = &plan.degrees;
        let (len, own, [tails, heads, totals]) = match &plan.arcs {
            Arcs::Ranges(halo) => (padded(halo.known()), halo.own(), [0; 3]),
            Arcs::Grid(grid) => {
                (count, 0..count, [padded(grid.tails.count()), grid.heads.count(), count])
            }
        };
        let (mut shares, earlier) = (team.zeroed::<T>(len)?, team.zeroed(len)?);
        let share = |local: usize, score: f64| T::narrow(score) / T::count(degrees[local].max(1));
        let dangling = match targets {
            None => {
                team.update(&mut shares[own.clone()], |local, own| *own = share(local, even));
                even * plan.dangling as f64
            }
            Some(targets) => {
                targets
                    .iter()
                    .for_each(|to| shares[own.start + to.local] = share(to.local, to.share));
                let stuck = targets.iter().filter(|target| degrees[target.local] == 0);
                graph.context().comm().sum_fractions([stuck.map(|target| target.share).sum()])?[0]
            }
        };
        let together = tiles::blocks_together(team, &plan.blocks);
        Ok(Self {
            graph,
            plan,
            damping,
            targets,
            shares,
            earlier,
            own,
            dangling,
            sums: team.per_thread(|| memory::zeroed(together * SEGMENT))?,
            on_grid: [memory::zeroed(tails)?, memory::zeroed(heads)?, memory::zeroed(totals)?],
        })
    }

    /// Collective. Takes one step, and returns the L1 change that a plain step makes.
    ///
    /// A `weight` above 1 goes that much further, measured from the scores of one step ago.
    /// Without one, the step is plain, and its change is not measured.
    pub fn step(&mut self, weight: Option<f64>) -> Result<f64> {
        let jumping = 1.0 - self.damping + self.damping * self.dangling;
        let update = Update {
            targets: self.targets.map(|targets| (targets, jumping)),
            floor: T::narrow(jumping / self.graph.ranges().vertices() as f64),
            damping: T::narrow(self.damping),
            weight: weight.map(T::narrow),
        };
        let totals = match &self.plan.arcs {
            Arcs::Ranges(halo) => self.step_on_ranges(halo, &update)?,
            Arcs::Grid(grid) => self.step_on_grid(grid, &update)?,
        };
        std::mem::swap(&mut self.shares, &mut self.earlier);
        // Adding in a fixed order keeps the result free of timing.
        let own = [0, 1].map(|at| totals.iter().map(|pair| pair[at]).sum());
        let change;
        [change, self.dangling] = self.graph.context().comm().sum_fractions(own)?;
        Ok(change)
    }

    /// Each block is updated while its sums are still in cache.
    fn step_on_ranges(&mut self, halo: &Halo, update: &Update<T>) -> Result<Vec<[f64; 2]>> {
        let (context, Plan { blocks, degrees, .. }) = (self.graph.context(), self.plan);
        halo.pull(context, &mut self.shares[..halo.known()])?;
        let (own, next) = (&self.shares[halo.own()], &mut self.earlier[halo.own()]);
        let finish = |heads: Range<usize>, sums: &mut [T], next: &mut [T]| {
            update.apply(heads.start, sums, &degrees[heads.clone()], &own[heads], next)
        };
        sum_blocks(context.team(), blocks, &self.shares, &mut self.sums, next, finish)
    }

    fn step_on_grid(&mut self, grid: &Grid, update: &Update<T>) -> Result<Vec<[f64; 2]>> {
        const GRAIN: usize = 1 << 14;
        let (context, Plan { blocks, degrees, .. }) = (self.graph.context(), self.plan);
        let ([of_tails, for_heads, for_own], now) = (&mut self.on_grid, &self.shares);
        grid.tails.spread(context, |local| now[local], of_tails)?;
        let keep = |_, sums: &mut [T], kept: &mut [T]| {
            kept.copy_from_slice(&sums[..kept.len()]);
            sums[..kept.len()].fill(T::default());
            [0.0; 2]
        };
        sum_blocks(context.team(), blocks, of_tails, &mut self.sums, for_heads, keep)?;
        grid.heads.fold(context, for_heads, for_own)?;
        let inputs = for_own.chunks_mut(GRAIN).zip(degrees.chunks(GRAIN)).zip(now.chunks(GRAIN));
        let tasks = inputs.zip(self.earlier.chunks_mut(GRAIN)).enumerate();
        Ok(context.team().map(tasks, |(at, (((sums, degrees), now), next))| {
            update.apply(at * GRAIN, sums, degrees, now, next)
        }))
    }

    /// The scores of the own vertices.
    pub fn into_scores(self) -> Result<Vec<f64>> {
        let (shares, degrees) = (&self.shares[self.own], &self.plan.degrees);
        let score = |local: usize| shares[local].into() * f64::from(degrees[local].max(1));
        let team = self.graph.context().team();
        let scores = team.tabulate(degrees.len(), score);
        [self.shares, self.earlier].into_iter().for_each(|shares| team.free(shares));
        scores
    }
}

/// Sums the `shares` for each block, and returns what `finish(its heads, their sums, their part of
/// the output)` gives. That must set the sums back to 0.
fn sum_blocks<T: Real>(
    team: &Team,
    blocks: &[Block],
    shares: &[T],
    sums: &mut PerThread<Vec<T>>,
    output: &mut [T],
    finish: impl Fn(Range<usize>, &mut [T], &mut [T]) -> [f64; 2] + Sync,
) -> Result<Vec<[f64; 2]>> {
    let together = sums[0].len() / SEGMENT;
    let cuts = offsets_of(blocks.iter().map(|block| block.vertices.len()));
    let (mut totals, mut output) = (vec![[0.0; 2]; blocks.len()], split_at_offsets(output, &cuts));
    // Every thread gets as many tasks, and the larger ones go first.
    let count = blocks.len().div_ceil(together).next_multiple_of(team.threads());
    let cuts = offsets_of((0..count).map(|task| (blocks.len() + count - 1 - task) / count));
    let groups = cuts.windows(2).map(|cut| &blocks[cut[0]..cut[1]]);
    let tasks =
        groups.zip(split_at_offsets(&mut output, &cuts)).zip(split_at_offsets(&mut totals, &cuts));
    team.try_for_each_with(sums, tasks, |sums, ((blocks, output), totals)| {
        let sums = sums.as_chunks_mut().0;
        tiles::sum(blocks, shares.as_chunks().0, sums);
        for (at, block) in blocks.iter().enumerate() {
            totals[at] = finish(block.vertices.clone(), &mut sums[at], output[at]);
        }
        Ok(())
    })?;
    Ok(totals)
}

#[derive(Clone, Copy)]
struct Update<'a, T> {
    /// What every vertex gets, whatever its in-neighbours.
    floor: T,
    /// If these take the place of all vertices: the total score that jumps to them.
    targets: Option<(&'a [Target], f64)>,
    damping: T,
    weight: Option<T>,
}

impl<T: Real> Update<'_, T> {
    /// Overwrites the earlier shares in `next`, which are those of the own vertices from `first` on.
    /// Returns the change and the new dangling score, and leaves the `sums` at 0.
    fn apply(
        mut self,
        first: usize,
        sums: &mut [T],
        degrees: &[u32],
        now: &[T],
        next: &mut [T],
    ) -> [f64; 2] {
        if let Some((targets, jumping)) = self.targets {
            let from = |local: usize| targets.partition_point(|target| target.local < local);
            sums[..next.len()].iter_mut().for_each(|sum| *sum = self.damping * *sum);
            targets[from(first)..from(first + next.len())]
                .iter()
                .for_each(|target| sums[target.local - first] += T::narrow(jumping * target.share));
            (self.floor, self.damping) = (T::default(), T::count(1));
        }
        Simd::best().widen(
            #[inline(always)]
            || match self.weight {
                Some(weight) => self.apply_in_pieces::<true>(weight, sums, degrees, now, next),
                None => self.apply_in_pieces::<false>(T::count(1), sums, degrees, now, next),
            },
        )
    }

    /// Unless it is `MEASURED`, it reads neither the present shares nor the earlier ones.
    #[inline(always)]
    fn apply_in_pieces<const MEASURED: bool>(
        &self,
        weight: T,
        sums: &mut [T],
        degrees: &[u32],
        now: &[T],
        next: &mut [T],
    ) -> [f64; 2] {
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
                let mut share = (self.floor + self.damping * sums[at]) / degree;
                if MEASURED {
                    sums[at] = (share - now[at]).abs() * degree;
                    share += (weight - T::count(1)) * (share - next[at]);
                }
                (next[at], dangling[at]) =
                    (share, if degrees[at] == 0 { share } else { T::default() });
            }
            totals =
                [totals[0] + if MEASURED { total(sums) } else { 0.0 }, totals[1] + total(dangling)];
            sums.fill(T::default());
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
