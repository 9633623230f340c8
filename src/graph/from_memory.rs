//! Graphs from the caller's own arrays.

use std::fmt::Display;

use super::assemble::Pairing;
use super::build::Pairs;
use super::numbering::{self, IdPairs, Numbered, check_vertex_count};
use super::ranges::Ranges;
use super::vertex::Vertex;
use super::weights::Merge;
use super::{Graph, Origin};
use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::parallel::team::Team;
use crate::util::random::fingerprint;
use crate::util::{even_share, gallop, memory, offsets_of};

/// How to take the caller's arrays.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ArrayOptions {
    /// Whether each pair is an arc.
    pub directed: bool,
    /// Whether offsets, positions and the vertices of CSR arrays count from 1, as in Fortran.
    pub one_based: bool,
    /// How to settle the weights of a repeated edge. Without it, they must be equal.
    pub merge: Option<Merge>,
}

impl ArrayOptions {
    /// Collective. Checks the choices, and any `weights` of this rank's `pairs`.
    fn origin(&self, context: &Context, pairs: usize, weights: Option<&[f64]>) -> Result<Origin> {
        if weights.is_none() && self.merge.is_some() {
            context.add_note("the way to merge is ignored: there are no weights");
        }
        let (comm, merge) = (context.comm(), weights.map(|_| self.merge));
        comm.require_same("directed", self.directed.into())?;
        comm.require_same("the way to merge weights", fingerprint(&merge))?;
        let Some(weights) = weights else { return Ok(Origin::memory()) };
        let (rank, count) = (context.rank(), weights.len());
        ensure!(count == pairs, Argument, "there are {count} weights for {pairs} edges");
        if let Some(at) = context.team().position(count, |at| !weights[at].is_finite()) {
            let weight = weights[at];
            return Err(error!(
                Input,
                "weight {at} on rank {rank} is {weight}, not a finite number"
            ));
        }
        Ok(Origin { keeps_weights: true, merge: self.merge, ..Origin::memory() })
    }

    /// The number that `index` stands for when counting from 0, if there is one.
    #[inline]
    pub(crate) fn offset(&self, index: impl TryInto<u64>) -> Option<u64> {
        index.try_into().ok()?.checked_sub(self.one_based.into())
    }
}

impl Graph {
    /// Collective. The graph of all ranks' `edges`, which are pairs of any ids, on any rank.
    ///
    /// Loops and repeats are dropped, so a loop adds a vertex that has no edges.
    pub fn from_edges(context: &Context, edges: &[[u64; 2]], directed: bool) -> Result<Self> {
        context.together(|| of_edges(context, edges, None, directed, None))
    }

    /// Collective. Like [`from_edges`](Self::from_edges), with a finite weight for each edge.
    ///
    /// Without a way to `merge` them, the repeats of an edge must have one weight.
    pub fn from_weighted_edges(
        context: &Context,
        edges: &[[u64; 2]],
        weights: &[f64],
        directed: bool,
        merge: Option<Merge>,
    ) -> Result<Self> {
        context.together(|| of_edges(context, edges, Some(weights), directed, merge))
    }

    /// Collective. A graph in the form that ParMETIS takes, with ids from 0.
    ///
    /// Rank r passes the vertices `vtxdist[r]..vtxdist[r + 1]`, and the i-th of them has the
    /// neighbours `adjncy[xadj[i]..xadj[i + 1]]`. An undirected edge may be listed at one end or
    /// both. [`Table::to_callers_layout`](crate::Table::to_callers_layout) returns to `vtxdist`.
    pub fn from_csr(
        context: &Context,
        vtxdist: &[u64],
        xadj: &[u64],
        adjncy: &[u64],
        directed: bool,
    ) -> Result<Self> {
        let options = ArrayOptions { directed, ..ArrayOptions::default() };
        Self::from_csr_arrays(context, vtxdist, xadj, adjncy, None, &options)
    }

    /// Collective. Like [`from_csr`](Self::from_csr), with a finite weight for each of `adjncy`.
    ///
    /// An edge that has one weight at both its ends keeps it. Any other repeats must have one
    /// weight, unless there is a way to `merge` them.
    pub fn from_weighted_csr(
        context: &Context,
        vtxdist: &[u64],
        xadj: &[u64],
        adjncy: &[u64],
        adjwgt: &[f64],
        directed: bool,
        merge: Option<Merge>,
    ) -> Result<Self> {
        let options = ArrayOptions { directed, merge, one_based: false };
        Self::from_csr_arrays(context, vtxdist, xadj, adjncy, Some(adjwgt), &options)
    }

    /// Collective. Like [`from_csr`](Self::from_csr) or [`from_weighted_csr`](Self::from_weighted_csr),
    /// for any type of integer. If the arrays are [`one_based`](ArrayOptions::one_based), so are the ids.
    ///
    /// ```
    /// use purlin::{ArrayOptions, Context, Graph};
    ///
    /// let mut options = ArrayOptions::default();
    /// options.one_based = true;
    /// let (vtxdist, xadj, adjncy) = ([1i32, 4], [1, 2, 3, 3], [2, 3]);
    /// let path = Graph::from_csr_arrays(&Context::alone(1)?, &vtxdist, &xadj, &adjncy, None, &options)?;
    /// assert_eq!(path.local_neighbours()?, [2, 1, 3, 2]);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if the arrays do not fit each other,
    /// [`Input`](crate::ErrorKind::Input) for a weight that is not finite or repeats that differ, and
    /// [`Limit`](crate::ErrorKind::Limit) past [`MAX_VERTICES`](crate::MAX_VERTICES).
    pub fn from_csr_arrays<I: Copy + TryInto<u64> + Display + Sync>(
        context: &Context,
        vtxdist: &[I],
        xadj: &[I],
        adjncy: &[I],
        adjwgt: Option<&[f64]>,
        options: &ArrayOptions,
    ) -> Result<Self> {
        context.together(|| of_csr(context, [vtxdist, xadj, adjncy], adjwgt, options))
    }

    /// Collective. The graph of the vertices with these `ids`, with edges or without. Each of the
    /// `edges` is two positions in this rank's list. A vertex may be in the lists of several ranks.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) for a position outside the list, and as for
    /// [`from_csr_arrays`](Self::from_csr_arrays).
    pub fn from_id_list<I: Copy + TryInto<u64> + Display + Sync>(
        context: &Context,
        ids: &[u64],
        edges: &[[I; 2]],
        weights: Option<&[f64]>,
        options: &ArrayOptions,
    ) -> Result<Self> {
        context.together(|| {
            let loops = context.team().try_map(context.team().long_runs(ids.len()), |run| {
                let wide = memory::collect(ids[run].iter().map(|&id| [id; 2]))?;
                Ok(IdPairs { wide, ..IdPairs::default() })
            })?;
            Self::from_list(context, numbering::number(context, loops)?, edges, weights, options)
        })
    }

    /// Collective. Likewise, for a list that has been numbered as a loop for each entry.
    pub(crate) fn from_list<I: Copy + TryInto<u64> + Display + Sync>(
        context: &Context,
        mut numbered: Numbered,
        edges: &[[I; 2]],
        weights: Option<&[f64]>,
        options: &ArrayOptions,
    ) -> Result<Self> {
        let origin = options.origin(context, edges.len(), weights)?;
        let (team, rank) = (context.team(), context.rank());
        let loops = team.join(std::mem::take(&mut numbered.pairs))?;
        let vertex = |position: I| {
            let listed = options.offset(position).and_then(|at| loops.get(at as usize));
            listed.map(|ends| ends[0]).ok_or_else(|| {
                error!(
                    Argument,
                    "an edge ends at position {position}, but rank {rank} lists {} vertices",
                    loops.len()
                )
            })
        };
        numbered.pairs = team.try_map(team.long_runs(edges.len()), |run| {
            let mut pairs = memory::with_capacity(run.len())?;
            for &[from, to] in &edges[run] {
                pairs.push([vertex(from)?, vertex(to)?]);
            }
            Ok(pairs)
        })?;
        numbered.weights = in_blocks(team, weights, &numbered.pairs)?;
        let pairing = if options.directed { Pairing::Arcs } else { Pairing::Edges };
        Self::assemble(context, numbered, pairing, origin, None)
    }
}

fn of_edges(
    context: &Context,
    edges: &[[u64; 2]],
    weights: Option<&[f64]>,
    directed: bool,
    merge: Option<Merge>,
) -> Result<Graph> {
    let options = ArrayOptions { directed, merge, one_based: false };
    let (origin, parts) = (options.origin(context, edges.len(), weights)?, context.threads());
    let blocks = context.team().try_map(0..parts, |part| {
        let mut block = IdPairs::default();
        for at in even_share(edges.len(), parts, part) {
            block.push_weighted(edges[at], weights.map(|weights| weights[at]))?;
        }
        Ok(block)
    })?;
    let pairing = if directed { Pairing::Arcs } else { Pairing::Edges };
    Graph::assemble(context, numbering::number(context, blocks)?, pairing, origin, None)
}

fn of_csr<I: Copy + TryInto<u64> + Display + Sync>(
    context: &Context,
    [vtxdist, xadj, adjncy]: [&[I]; 3],
    adjwgt: Option<&[f64]>,
    options: &ArrayOptions,
) -> Result<Graph> {
    let origin = options.origin(context, adjncy.len(), adjwgt)?;
    let (team, base) = (context.team(), u64::from(options.one_based));
    context.comm().require_same("the first index", base)?;
    let ranges =
        ranges_of(context, &offsets(team, (vtxdist, "vtxdist"), context.ranks(), options)?)?;
    let (own, vertices) = (ranges.own(), ranges.vertices());
    let xadj = offsets(team, (xadj, "xadj"), own.len(), options)?;
    let arcs = xadj[own.len()];
    ensure!(arcs <= adjncy.len() as u64, Argument, "adjncy must hold {arcs} neighbours");
    let pairs = team.try_map(team.long_runs(arcs as usize), |run| {
        let (mut pairs, mut row) = (memory::with_capacity(run.len())?, 0);
        for arc in run {
            if xadj[row + 1] <= arc as u64 {
                row += gallop(&xadj[row + 1..], |&end| end <= arc as u64);
            }
            let Some(to) = options.offset(adjncy[arc]).filter(|&to| to < vertices as u64) else {
                let (from, listed) = ((own.start + row) as u64 + base, adjncy[arc]);
                return Err(error!(
                    Argument,
                    "vertex {from} lists {listed}, but there are {vertices} vertices"
                ));
            };
            pairs.push([own.start + row, to as usize].map(Vertex::new));
        }
        Ok(pairs)
    })?;
    let weights = in_blocks(team, adjwgt, &pairs)?;
    let numbered = Numbered { weights, ..Numbered::consecutive(context, pairs, vertices, base) };
    let pairing =
        if options.directed { Pairing::Arcs } else { Pairing::HalfEdges { strict: false } };
    Graph::assemble(context, numbered, pairing, origin, Some(ranges))
}

/// Any `weights`, cut like the `pairs`.
fn in_blocks(team: &Team, weights: Option<&[f64]>, pairs: &Pairs) -> Result<Vec<Vec<f64>>> {
    let Some(weights) = weights else { return Ok(Vec::new()) };
    let cuts = offsets_of(pairs.iter().map(Vec::len));
    team.try_map(cuts.windows(2), |cut| memory::collect(weights[cut[0]..cut[1]].iter().copied()))
}

/// The array `name`, counted from 0, if it cuts something into this many `runs`.
fn offsets<I: Copy + TryInto<u64> + Sync>(
    team: &Team,
    (given, name): (&[I], &str),
    runs: usize,
    options: &ArrayOptions,
) -> Result<Vec<u64>> {
    let offsets = team.tabulate(given.len(), |at| options.offset(given[at]).unwrap_or(u64::MAX))?;
    let falls = |at: usize| offsets[at] > offsets[at + 1];
    let are_sound = offsets.len() == runs + 1
        && offsets[0] == 0
        && team.position(runs, falls).is_none()
        && options.offset(given[runs]).is_some();
    let (count, base) = (runs + 1, u8::from(options.one_based));
    ensure!(are_sound, Argument, "{name} must hold {count} offsets that ascend from {base}");
    Ok(offsets)
}

fn ranges_of(context: &Context, vtxdist: &[u64]) -> Result<Ranges> {
    let (me, ranks) = (context.rank(), context.ranks());
    check_vertex_count(vtxdist[ranks])?;
    let ranges = Ranges::from_count(context.comm(), (vtxdist[me + 1] - vtxdist[me]) as usize)?;
    let agrees = (0..ranks).all(|rank| ranges.range(rank).end as u64 == vtxdist[rank + 1]);
    ensure!(agrees, Argument, "vtxdist differs between ranks");
    Ok(ranges)
}
