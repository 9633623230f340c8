//! Where the supports are kept, and where triangles are looked for: on the stored ranges, or on
//! cells. Every function that returns a `Result` is collective.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};

use super::deletion::{Deleter, Dying};
use super::incidence::Listed;
use super::supports::{GONE, Supports};
use crate::context::Context;
use crate::error::Result;
use crate::exchange::cells::Cells;
use crate::exchange::router::{self, Delivery, Outbox, Owner};
use crate::graph::oriented::Oriented;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, NONE};
use crate::kernels::triangles::support;
use crate::kernels::triangles::wedges::Lenders;
use crate::parallel::sort::sort_numbers;
use crate::util::memory;
use crate::util::rows::Rows;

pub trait Placement {
    /// Counts the supports of the edges whose `words` are not gone, which may be `all`.
    fn count(&mut self, words: &mut Vec<u32>, all: bool) -> Result<()>;

    /// Whether it is better told of dying edges even if they lie in no triangle.
    fn tracks_every_edge(&self) -> bool;

    /// Gives the `batch` the word `gone`, and lowers the supports of the survivors.
    fn delete(&mut self, batch: &[u32], gone: u32, supports: &mut Supports) -> Result<()>;

    /// The word of each owned edge, given the `words` that are kept here.
    fn owned_words<'a>(&self, words: &'a [u32]) -> Result<Cow<'a, [u32]>>;
}

/// Overwrites the `words` that are not gone by the supports among their edges of `out`.
fn count_living(context: &Context, out: &Rows, lenders: Lenders, words: &mut [u32]) -> Result<()> {
    let rest = out.filtered(context.team(), |index| words[index] < GONE)?;
    let fresh = support::count(context, &rest, lenders)?;
    context.team().for_each(out.tasks_with(context.team(), words), |(task, words)| {
        let fresh = &fresh[rest.offsets[task.start]..];
        words.iter_mut().filter(|word| **word < GONE).zip(fresh).for_each(|(w, &s)| *w = s);
    });
    Ok(())
}

/// An edge's owner keeps its support. The ranks around a dying edge hear of it, and each looks for
/// the triangles whose third vertex it owns.
pub struct OnRanges {
    graph: Graph,
    oriented: Rc<Oriented>,
    /// Built when a round first needs to find triangles.
    deleter: Option<Deleter>,
    arrived: Vec<u32>,
}

/// An edge, as the owner of its higher end is told of it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Foreign {
    lower: Vertex,
    index: u32,
}

impl OnRanges {
    pub fn new(graph: &Graph, oriented: &Rc<Oriented>) -> Self {
        Self {
            graph: graph.clone(),
            oriented: oriented.clone(),
            deleter: None,
            arrived: Vec::new(),
        }
    }

    /// The edges in the batches of all ranks that can lie in a triangle with an own vertex.
    fn share(&self, batch: &[u32], support: impl Fn(usize) -> u32 + Sync) -> Result<Vec<Dying>> {
        let (team, order_map) = (self.graph.context().team(), self.oriented.order_map());
        let (out, mut own) = (&self.oriented.out, team.zeroed(batch.len())?);
        team.for_each(batch.chunks(1 << 9).zip(own.chunks_mut(1 << 9)), |(run, edges)| {
            Dying::list(out, run, &support, edges)
        });
        let own = team.convert(own, |edge: Dying| edge.renamed(|end| order_map.vertex(end)))?;
        let heard = router::tell_neighbours(&self.graph, own, |edge| edge.lower)?;
        let mut dying =
            memory::convert(heard, |edge| Ok(edge.renamed(|end| order_map.order(end))))?;
        dying.retain(|edge| edge.lower != NONE && edge.higher != NONE);
        Ok(dying)
    }

    fn make_deleter(&self, words: &[u32]) -> Result<Deleter> {
        let (context, ranges) = (self.graph.context(), self.graph.ranges());
        let (Oriented { out, vertices, .. }, order_map) =
            (&*self.oriented, self.oriented.order_map());
        let owners = context.team().tabulate(vertices.len(), |v| Owner::of(ranges, vertices[v]))?;
        let (me, mut outbox) = (Owner::this(context), Outbox::new(ranges));
        for (lower, index) in out.entries(0..if context.ranks() > 1 { out.count() } else { 0 }) {
            let higher = out.items[index] as usize;
            if words[index] < GONE && owners[higher] != me {
                let edge = Foreign { lower: vertices[lower], index: index as u32 };
                outbox.send(vertices[higher], edge)?;
            }
        }
        let Rows { offsets, items: arrived } = outbox.deliver_by_sender(context)?;
        let items = context.team().tabulate(arrived.len(), |at| -> Listed {
            let Delivery { to, message: Foreign { lower, index } } = arrived[at];
            [order_map.order(lower), order_map.order(ranges.vertex(to)), index]
        })?;
        drop(arrived);
        Deleter::new(context.team(), ranges, (out, words), (owners, me), Rows { offsets, items })
    }
}

impl Placement for OnRanges {
    fn count(&mut self, words: &mut Vec<u32>, all: bool) -> Result<()> {
        self.deleter = None;
        let (context, out) = (self.graph.context(), &self.oriented.out);
        let lenders = Some((&self.graph, &*self.oriented));
        if !all {
            return count_living(context, out, lenders, words);
        }
        *words = support::count(context, out, lenders)?;
        Ok(())
    }

    fn tracks_every_edge(&self) -> bool {
        self.deleter.is_some()
    }

    fn delete(&mut self, batch: &[u32], gone: u32, supports: &mut Supports) -> Result<()> {
        let mut deleter = match self.deleter.take().filter(|deleter| !deleter.is_spent()) {
            Some(deleter) => deleter,
            None => self.make_deleter(&supports.words)?,
        };
        let (context, out) = (self.graph.context(), &self.oriented.out);
        let (team, words, is_alone) =
            (context.team(), memory::atomic_u32(&mut supports.words), context.ranks() == 1);
        let take = |index: usize| {
            let support = words[index].load(Relaxed);
            words[index].store(gone, Relaxed);
            support
        };
        if is_alone {
            deleter.stamp(team, batch, |run, edges| Dying::list(out, run, take, edges))?;
        } else {
            let heard = self.share(batch, take)?;
            deleter.stamp(team, &heard, |run, edges| edges.copy_from_slice(run))?;
        }
        deleter.delete(team, |expected| supports.mailboxes(expected))?;
        self.arrived.clear();
        if !is_alone {
            deleter.trade_losses(context, &mut self.arrived)?;
        }
        let mut lists = self.deleter.insert(deleter).losses();
        lists.push(&self.arrived);
        supports.decrement(team, out, &lists)
    }

    fn owned_words<'a>(&self, words: &'a [u32]) -> Result<Cow<'a, [u32]>> {
        Ok(words.into())
    }
}

/// An edge's home keeps its support. The cells with a copy hear that it dies, and send home how
/// many triangles each survivor has lost.
pub struct OnCells {
    graph: Graph,
    pub cells: Rc<Cells>,
    /// The words of the owned edges from when the cells were made, which lack those that were gone.
    owned: Vec<u32>,
    deleter: Option<Deleter>,
    tallies: Vec<u32>,
    losses: Vec<u32>,
}

impl OnCells {
    /// The cells of the owned edges whose words are not gone, which may be `all`.
    pub fn new(graph: &Graph, oriented: &Oriented, owned: Vec<u32>, all: bool) -> Result<Self> {
        let cells = match all {
            true => Cells::of(graph, oriented)?,
            false => Rc::new(Cells::new(graph, oriented, |index| owned[index] < GONE)?),
        };
        let (graph, tallies) = (graph.clone(), cells.tallies()?);
        Ok(Self { graph, cells, owned, deleter: None, tallies, losses: Vec::new() })
    }

    /// A word for each copy in this cell: [`GONE`] if its word at home is, and else 0.
    fn words_of_copies(&self, words: &[u32]) -> Result<Vec<u32>> {
        let (context, copies) = (self.graph.context(), self.cells.copies());
        let gone = context
            .team()
            .filter_map(words.len(), |at| (words[at] >= GONE).then_some(at as u32))?;
        let mut of_copies = memory::zeroed(copies.items.len())?;
        self.cells
            .announce(context, &gone)?
            .iter()
            .for_each(|&copy| of_copies[copy as usize] = GONE);
        Ok(of_copies)
    }
}

impl Placement for OnCells {
    fn count(&mut self, words: &mut Vec<u32>, all: bool) -> Result<()> {
        self.deleter = None;
        let (context, copies) = (self.graph.context(), self.cells.copies());
        let counts = if all {
            support::count(context, copies, None)?
        } else {
            let mut counts = self.words_of_copies(words)?;
            count_living(context, copies, None, &mut counts)?;
            context.team().update(&mut counts, |_, count| *count &= !GONE);
            counts
        };
        let sums = self.cells.sum_at_homes(context, &counts)?;
        context
            .team()
            .update(words, |at, word| *word = if *word < GONE { sums[at] } else { *word });
        Ok(())
    }

    /// Every triangle through such an edge has lost another edge before, which the cells know of.
    fn tracks_every_edge(&self) -> bool {
        false
    }

    fn delete(&mut self, batch: &[u32], gone: u32, supports: &mut Supports) -> Result<()> {
        let (context, cells, copies) = (self.graph.context(), &*self.cells, self.cells.copies());
        let (team, threshold, words) = (context.team(), supports.threshold(), &supports.words);
        let mut deleter = match self.deleter.take().filter(|deleter| !deleter.is_spent()) {
            Some(deleter) => deleter,
            None => {
                let owners = (team.tabulate(copies.count(), |_| Owner::SOLE)?, Owner::SOLE);
                let living = self.words_of_copies(words)?;
                Deleter::new(team, self.graph.ranges(), (copies, &living), owners, Rows::default())?
            }
        };
        let mut breaking = team.filter(batch, |at| words[batch[at] as usize] > 0)?;
        sort_numbers(team, &mut breaking)?;
        supports.mark(team, batch, gone);
        // A cell does not know an edge's support, and only needs a bound to share out the work.
        let dying = cells.announce(context, &breaking)?;
        deleter.stamp(team, &dying, |run, edges| Dying::list(copies, run, |_| threshold, edges))?;
        deleter.delete(team, |_| Vec::new())?;
        self.losses.clear();
        let lists = self.deleter.insert(deleter).losses();
        cells.list_at_homes(context, &lists, &mut self.tallies, &mut self.losses)?;
        supports.decrement(team, cells.at_home(), &[&self.losses])
    }

    fn owned_words<'a>(&self, words: &'a [u32]) -> Result<Cow<'a, [u32]>> {
        let mut owned = memory::collect(self.owned.iter().copied())?;
        self.cells.return_to_owners(self.graph.context(), words, &mut owned)?;
        Ok(owned.into())
    }
}
