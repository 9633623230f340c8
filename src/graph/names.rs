//! Vertices that have names. They are numbered in byte order by a sample sort, so no rank holds
//! more names than it has read or owns.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::fast::RandomState;

use super::Graph;
use super::ids::{Ids, Vertices};
use super::numbering::{Numbered, check_vertex_count};
use super::ranges::Ranges;
use super::vertex::Vertex;
use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::parallel::sort::sort;
use crate::parallel::team::Team;
use crate::simd::prefetch;
use crate::util::memory::{self, TryGrow};
use crate::util::offsets_of;
use crate::util::random::fingerprint;
use crate::util::rows::Rows;

/// Pairs of names. Each name is stored once, and all in one array: were each allocated by itself,
/// running out of memory would leave none for the error.
#[derive(Default)]
pub struct NamePairs {
    /// A name's code is its row.
    names: Rows<u8>,
    /// A hash table of codes plus 1, at most half full.
    slots: Vec<u32>,
    hasher: RandomState,
    pairs: Vec<[u32; 2]>,
    /// One for each pair, or none at all.
    pub weights: Vec<f64>,
}

impl NamePairs {
    pub fn push(&mut self, from: &[u8], to: &[u8]) -> Result<()> {
        let pair = [self.code(from)?, self.code(to)?];
        self.pairs.try_push(pair)
    }

    /// Has the memory that these names will need fetched for all at once, and not for one after another.
    pub fn prefetch(&self, names: &[&[u8]]) {
        const GROUP: usize = 32;
        let Some(mask) = self.slots.len().checked_sub(1) else { return };
        for names in names.chunks(GROUP) {
            let places = &mut [0; GROUP][..names.len()];
            for (at, name) in places.iter_mut().zip(names) {
                *at = self.hasher.hash_one(name) as usize & mask;
                prefetch(&self.slots, *at);
            }
            for at in places.iter_mut() {
                *at = self.slots[*at].saturating_sub(1) as usize;
                prefetch(&self.names.offsets, *at);
            }
            places.iter().for_each(|&code| prefetch(&self.names.items, self.names.offsets[code]));
        }
    }

    /// The slot that holds `name`, or else the free one where it belongs.
    #[inline]
    fn slot(&self, name: &[u8]) -> usize {
        let mask = self.slots.len() - 1;
        let mut at = self.hasher.hash_one(name) as usize & mask;
        while self.slots[at] != 0 && self.names.row(self.slots[at] as usize - 1) != name {
            at = (at + 1) & mask;
        }
        at
    }

    #[inline]
    fn code(&mut self, name: &[u8]) -> Result<u32> {
        if 2 * self.names.count() >= self.slots.len() {
            self.slots = memory::zeroed((2 * self.slots.len()).max(64))?;
            for code in 0..self.names.count() {
                let at = self.slot(self.names.row(code));
                self.slots[at] = code as u32 + 1;
            }
        }
        let at = self.slot(name);
        if self.slots[at] == 0 {
            self.names.push(name)?;
            self.slots[at] = check_vertex_count(self.names.count() as u64)? as u32;
        }
        Ok(self.slots[at] - 1)
    }

    /// The distinct names, in the order in which they came.
    pub fn names(&self) -> &Rows<u8> {
        &self.names
    }

    /// The number of pairs.
    pub fn count(&self) -> usize {
        self.pairs.len()
    }

    /// Whether either name of this pair occurs in a different one.
    pub fn has_other_use(&self, pair: [&[u8]; 2]) -> bool {
        let stored =
            pair.map(|name| if self.slots.is_empty() { 0 } else { self.slots[self.slot(name)] });
        let mut pairs = self.pairs.iter().map(|codes| codes.map(|code| code + 1));
        pairs.any(|other| other != stored && other.iter().any(|code| stored.contains(code)))
    }
}

/// The distinct names in ascending order, and the place of each given one among them.
fn distinct<'a>(team: &Team, lists: &[&'a Rows<u8>]) -> Result<(Vec<&'a [u8]>, Vec<usize>)> {
    // The first bytes settle most comparisons without a look at the name.
    let opening = |name: &[u8]| {
        (0..8).fold(0u64, |all, at| all << 8 | name.get(at).map_or(0, |&byte| byte.into()))
    };
    let starts = offsets_of(lists.iter().map(|list| list.count()));
    let mut sorted = team.tabulate(starts[lists.len()], |at| {
        let list = starts.partition_point(|&start| start <= at) - 1;
        let name = lists[list].row(at - starts[list]);
        (opening(name), name, at)
    })?;
    sort(team, &mut sorted)?;
    let key = |at: usize| (sorted[at].0, sorted[at].1);
    let mut changes =
        team.tabulate(sorted.len(), |at| usize::from(at > 0 && key(at - 1) != key(at)))?;
    team.scan(&mut changes);
    let mut places = team.zeroed(sorted.len())?;
    let shared = memory::atomic_usize(&mut places);
    let distinct = team.filter_map(sorted.len(), |at| {
        shared[sorted[at].2].store(changes[at], Relaxed);
        (at == 0 || changes[at - 1] != changes[at]).then_some(sorted[at].1)
    })?;
    Ok((distinct, places))
}

/// Collective. The vertices are the names that occur on any rank.
pub fn number(context: &Context, mut blocks: Vec<NamePairs>) -> Result<Numbered> {
    let (comm, team) = (context.comm(), context.team());
    let pairs: Vec<_> = blocks.iter_mut().map(|block| std::mem::take(&mut block.pairs)).collect();
    let weights = blocks.iter_mut().map(|block| std::mem::take(&mut block.weights)).collect();
    let (seen, places) = distinct(team, &Vec::from_iter(blocks.iter().map(|block| &block.names)))?;
    let share = |samples| {
        let all = comm.all_gather_rows(Rows::collect(samples)?)?;
        Ok(all.iter().map(|name| name.to_vec().into()).collect())
    };
    let cuts = comm.split_sorted(&team.tabulate(seen.len(), |at| Cow::from(seen[at]))?, share)?;
    let (asked, senders) = comm.deal_rows(Rows::copies(team, &seen)?, cuts)?;
    let (held, held_places) = distinct(team, &[&asked])?;
    let held = Rows::copies(team, &held)?;
    let holders = Ranges::from_count(comm, held.count())?;
    check_vertex_count(holders.vertices() as u64)?;
    let first = holders.own().start;
    let items = team.tabulate(asked.count(), |at| Vertex::new(first + held_places[at]))?;
    let numbers = comm.exchange_rows(Rows { offsets: senders, items })?.items;
    let starts = offsets_of(blocks.iter().map(|block| block.names.count()));
    let pairs = team.try_map(pairs.into_iter().zip(starts.windows(2)), |(pairs, run)| {
        let vertices = memory::collect(places[run[0]..run[1]].iter().map(|&place| numbers[place]))?;
        memory::convert(pairs, |codes| Ok(codes.map(|code| vertices[code as usize])))
    })?;
    Ok(Numbered { pairs, weights, ids: Ids::Named(held), holders })
}

impl Graph {
    /// The same graph, in which each vertex has the name that its id picks from `names`.
    pub(crate) fn named_from(&self, names: &Rows<u8>) -> Result<Self> {
        let name = |local| names.row(self.vertices().own_id(local) as usize);
        let ids = Ids::Named(Rows::collect((0..self.rows().count()).map(name))?);
        Ok(self.with_vertices(Vertices::new(self.context(), self.ranges().clone(), ids)))
    }

    /// Whether the vertices have names. A vertex's id is then its name's place in byte order, from
    /// 0, and files hold the names.
    pub fn has_names(&self) -> bool {
        self.vertices().names().is_some()
    }

    /// Collective. The names of the vertices with these ids. Each rank may ask for its own.
    pub fn names(&self, ids: &[u64]) -> Result<Vec<String>> {
        self.context().together(|| {
            ensure!(self.has_names(), Argument, "the graph's vertices have no names");
            if let Some(id) = ids.iter().find(|&&id| id >= self.vertex_count()) {
                return Err(error!(Argument, "{id} is not a vertex of the graph"));
            }
            let vertices = memory::collect(ids.iter().map(|&id| Vertex::new(id as usize)))?;
            let directory = self.vertices().directory(&[&vertices])?;
            let names = vertices.into_iter().filter_map(|vertex| directory.name(vertex));
            memory::collect_uncounted(names)
        })
    }

    /// Collective. The ids of the vertices with these names. Each rank may ask for its own.
    ///
    /// # Errors
    /// [`Input`](crate::ErrorKind::Input) for a name that the graph lacks, and
    /// [`Argument`](crate::ErrorKind::Argument) if it has no names.
    pub fn find_names(&self, names: &[impl AsRef<str>]) -> Result<Vec<u64>> {
        self.context().together(|| {
            ensure!(self.has_names(), Argument, "the graph's vertices have no names");
            let keys = Rows::collect(names.iter().map(|name| name.as_ref().as_bytes()))?;
            memory::collect(self.vertices().resolve(&keys)?.into_iter().map(u64::from))
        })
    }

    /// Collective. The id of the vertex with this name, which all ranks ask for.
    pub fn find_name(&self, name: &str) -> Result<Option<u64>> {
        self.context().together(|| {
            let (comm, first) = (self.context().comm(), self.ranges().own().start);
            comm.require_same("the name", fingerprint(name))?;
            let local = self.vertices().names().and_then(|names| names.find(name.as_bytes()));
            let after = comm.sum(local.map_or(0, |local| first + local + 1))?;
            Ok((after as u64).checked_sub(1))
        })
    }
}
