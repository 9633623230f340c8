//! Sends messages to the owners of vertices.

use bytemuck::{Pod, Zeroable};

use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::util::bits;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// A message, and the vertex that it is for.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Delivery<M> {
    pub to: Local,
    pub message: M,
}

/// Messages for vertices. They arrive in the order of their senders, and then of their sending.
pub struct Outbox<'a, M> {
    ranges: &'a Ranges,
    parcels: Parcels<Delivery<M>>,
}

impl<'a, M: Pod> Outbox<'a, M> {
    pub fn new(ranges: &'a Ranges) -> Self {
        Self { ranges, parcels: Parcels::new(ranges) }
    }

    #[inline]
    pub fn send(&mut self, to: Vertex, message: M) -> Result<()> {
        self.parcels.send(self.ranges, to, message)
    }

    /// Collective. What has come for the own vertices.
    pub fn deliver(self, context: &Context) -> Result<Vec<Delivery<M>>> {
        Ok(self.deliver_by_sender(context)?.items)
    }

    /// Collective. Likewise, with a row for each sender.
    pub fn deliver_by_sender(self, context: &Context) -> Result<Rows<Delivery<M>>> {
        self.parcels.deliver_by_sender(context)
    }

    /// Collective. Empties the outboxes of several threads, and appends what has come to `arrived`.
    pub fn deliver_all<'b>(
        context: &Context,
        outboxes: impl Iterator<Item = &'b mut Self>,
        arrived: &mut Vec<Delivery<M>>,
    ) -> Result<()>
    where
        Self: 'b,
        M: Send + Sync,
    {
        Parcels::deliver_all(context, outboxes.map(|outbox| &mut outbox.parcels), arrived)
    }
}

/// Collective. Sends each message to the owner of its vertex, and gives what has come.
pub fn send_each<M: Pod>(
    context: &Context,
    ranges: &Ranges,
    messages: impl IntoIterator<Item = (Vertex, M)>,
) -> Result<Vec<Delivery<M>>> {
    let mut outbox = Outbox::new(ranges);
    messages.into_iter().try_for_each(|(to, message)| outbox.send(to, message))?;
    outbox.deliver(context)
}

/// Collective. Whether any rank has `listed` each own vertex.
pub fn flag_at_owners(graph: &Graph, listed: impl Iterator<Item = Vertex>) -> Result<Vec<bool>> {
    let mut is_listed = memory::zeroed(graph.rows().count())?;
    let arrived = send_each(graph.context(), graph.ranges(), listed.map(|vertex| (vertex, ())))?;
    arrived.iter().for_each(|named| is_listed[named.to.index()] = true);
    Ok(is_listed)
}

/// Collective. Has the owner of each vertex `answer` the question that goes with it, and gives the
/// answers in the order of the questions.
pub fn ask_each<M: Pod, A: Pod>(
    context: &Context,
    ranges: &Ranges,
    questions: impl Iterator<Item = (Vertex, M)>,
    mut answer: impl FnMut(Local, M) -> A,
) -> Result<Vec<A>> {
    let (mut outbox, mut owners) = (Outbox::new(ranges), Vec::new());
    for (vertex, question) in questions {
        owners.try_push(Owner::of(ranges, vertex))?;
        outbox.send(vertex, question)?;
    }
    let Rows { offsets, items: arrived } = outbox.deliver_by_sender(context)?;
    let items = memory::collect(arrived.into_iter().map(|asked| answer(asked.to, asked.message)))?;
    reply(context, Rows { offsets, items }, owners)
}

/// Collective. Sends each rank its row of the `answers`. Gives the answers to this rank's own
/// messages in the order of their sending, given the owner that each was `sent_to`.
pub fn reply<A: Pod>(
    context: &Context,
    answers: Rows<A>,
    sent_to: impl IntoIterator<Item = Owner>,
) -> Result<Vec<A>> {
    context.comm().exchange_rows(answers)?.interleaved(sent_to.into_iter().map(Owner::rank))
}

/// The owner of some vertices, for a loop that cannot afford to look it up for each message.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Owner(u32);

impl Owner {
    /// The owner of everything in a graph that one rank has to itself.
    pub const SOLE: Self = Self(0);

    #[inline]
    pub fn of(ranges: &Ranges, vertex: Vertex) -> Self {
        Self(ranges.owner(vertex) as u32)
    }

    pub fn this(context: &Context) -> Self {
        Self(context.rank() as u32)
    }

    /// The `at`-th of the ranks after the first, going round as often as it takes.
    pub fn after_first(context: &Context, at: usize) -> Self {
        Self((1 + at % (context.ranks() - 1)) as u32)
    }

    pub(super) fn rank(self) -> usize {
        self.0 as usize
    }
}

/// Items for owners, which know what to make of them.
pub struct Parcels<T>(Vec<Vec<T>>);

impl<M: Pod> Parcels<Delivery<M>> {
    #[inline]
    pub fn send(&mut self, ranges: &Ranges, to: Vertex, message: M) -> Result<()> {
        let (owner, to) = ranges.locate(to);
        self.0[owner].try_push(Delivery { to, message })
    }
}

impl<T: Pod> Parcels<T> {
    pub fn new(ranges: &Ranges) -> Self {
        Self(vec![Vec::new(); ranges.ranks()])
    }

    #[inline]
    pub fn push(&mut self, to: Owner, item: T) -> Result<()> {
        self.0[to.rank()].try_push(item)
    }

    #[inline]
    pub fn append(&mut self, to: Owner, items: &[T]) -> Result<()> {
        self.0[to.rank()].try_append(items)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// Collective. What has come, in the order of the senders.
    pub fn deliver(mut self, context: &Context) -> Result<Vec<T>> {
        if let [own] = &mut self.0[..] {
            return Ok(std::mem::take(own));
        }
        Ok(self.deliver_by_sender(context)?.items)
    }

    /// Collective. Likewise, with a row for each sender.
    pub fn deliver_by_sender(self, context: &Context) -> Result<Rows<T>> {
        context.comm().exchange(&self.0)
    }

    /// Collective. Empties the parcels of several threads, and appends what has come to `arrived`.
    pub fn deliver_all<'a>(
        context: &Context,
        parcels: impl Iterator<Item = &'a mut Self>,
        arrived: &mut Vec<T>,
    ) -> Result<()>
    where
        T: Send + Sync,
    {
        let lists = parcels.map(|parcels| &mut parcels.0).collect();
        context.comm().exchange_parts(context.team(), lists, arrived)
    }
}

/// Collective. Sends each owner in turn a run of `items`, which end at the `cuts`. Gives what has
/// come, with a row for each sender.
pub fn deliver_runs<T: Pod>(context: &Context, items: &[T], cuts: &[usize]) -> Result<Rows<T>> {
    context.comm().exchange(&Vec::from_iter(cuts.windows(2).map(|run| &items[run[0]..run[1]])))
}

/// Collective. Gives the first rank a row with the `items` of each, and the others empty rows.
pub fn collect_at_first<T: Pod>(context: &Context, items: &[T]) -> Result<Rows<T>> {
    let mut outgoing = vec![&[][..]; context.ranks()];
    outgoing[0] = items;
    context.comm().exchange(&outgoing)
}

/// Collective. Sends each owner its words of a `bitmap` of all vertices. Gives the union of what
/// has come, which has the words of the own vertices.
pub fn unite_at_owners(context: &Context, ranges: &Ranges, bitmap: &[u64]) -> Result<Vec<u64>> {
    let words_for = |rank| &bitmap[bits::words_of(&ranges.range(rank))];
    let offered = context.comm().exchange(&Vec::from_iter((0..ranges.ranks()).map(words_for)))?;
    context.team().tabulate(bits::words_of(&ranges.own()).len(), |at| {
        offered.iter().fold(0, |all, words| all | words[at])
    })
}

/// Collective. Adds to a `bitmap` of all vertices the words that each rank has for its own.
pub fn unite_from_owners(
    context: &Context,
    ranges: &Ranges,
    own_words: Vec<u64>,
    bitmap: &mut [u64],
) -> Result<()> {
    let all = context.comm().all_gather_items(own_words)?;
    let mut rest = &all[..];
    for words in (0..ranges.ranks()).map(|rank| bits::words_of(&ranges.range(rank))) {
        let theirs = rest.split_off(..words.len()).expect("each rank sent its words");
        bitmap[words].iter_mut().zip(theirs).for_each(|(word, more)| *word |= more);
    }
    Ok(())
}

/// Collective. Each item is about an own vertex. Gives every rank, in the order of the senders, at
/// least the items about the vertices that it owns or that are next to one of its own.
pub fn tell_neighbours<T: Pod>(
    graph: &Graph,
    items: Vec<T>,
    about: impl Fn(&T) -> Vertex,
) -> Result<Vec<T>> {
    let (context, ranges) = (graph.context(), graph.ranges());
    if !super::choice::has_few_neighbouring_ranks(graph)? {
        return context.comm().all_gather_items(items);
    }
    let mut parcels = Parcels::new(ranges);
    for run in items.chunk_by(|a, b| about(a) == about(b)) {
        let local = ranges.local(about(&run[0])).expect("the item is about an own vertex");
        let owners = ranges.runs(graph.rows().row(local.index())).map(|run| run.0);
        for owner in owners.filter(|&owner| owner != context.rank()).chain([context.rank()]) {
            parcels.0[owner].try_append(run)?;
        }
    }
    parcels.deliver(context)
}

/// Collective. `values` has an entry for each vertex up to the last own one. Each rank in turn gets
/// the entries before its own from the rank before, and then may `update` all. At the end, the last
/// rank overwrites each rank's own entries.
pub fn relay_prefixes<T: Pod>(
    context: &Context,
    ranges: &Ranges,
    values: &mut [T],
    mut update: impl FnMut(&mut [T]),
) -> Result<()> {
    let (comm, me, last) = (context.comm(), context.rank(), context.ranks() - 1);
    for turn in 1..=last {
        let (earlier, none) = (ranges.range(turn).start, Vec::new());
        if me + 1 == turn {
            comm.exchange_among_into(&[turn], &[&*values], &[], none)?;
        } else if me == turn {
            comm.exchange_among_into(&[], &[], &[turn - 1], vec![&mut values[..earlier]])?;
            update(values);
        } else {
            comm.exchange_among_into(&[], &[], &[], none)?;
        }
    }
    if me < last {
        return comm.exchange_among_into(&[], &[], &[last], vec![&mut values[ranges.own()]]);
    }
    let parts = Vec::from_iter((0..last).map(|rank| &values[ranges.range(rank)]));
    comm.exchange_among_into(&Vec::from_iter(0..last), &parts, &[], Vec::new())
}
