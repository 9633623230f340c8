//! The input's own ids. Inside, a vertex is its position among all ids in ascending order.

use std::cell::RefCell;
use std::path::Path;

use super::halo::Halo;
use super::ranges::Ranges;
use super::vertex::Vertex;
use crate::comm::Reduction;
use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::util::files::FileIdentity;
use crate::util::random::fingerprint;
use crate::util::rows::Rows;
use crate::util::{memory, push_number, push_quoted};

/// The ids of a run of vertices.
#[derive(Debug)]
pub enum Ids {
    /// Vertex v has the id `first + v`, on any rank.
    Consecutive { first: u64 },
    /// One ascending id for each vertex of the run.
    Listed(Vec<u64>),
    /// One name for each, in UTF-8 and ascending. As a number, vertex v has the id v.
    Named(Rows<u8>),
}

/// A graph's vertices without its edges: what results need in order to name them.
pub struct Vertices {
    pub context: Context,
    pub ranges: Ranges,
    /// The ids of this rank's vertices.
    pub ids: Ids,
    /// The distribution in which the caller passed the graph, if it came as CSR arrays.
    pub callers_ranges: Option<Ranges>,
    /// The files that the graph came from.
    pub sources: RefCell<Vec<FileIdentity>>,
}

impl Ids {
    /// Collective. The ascending `ids` of the own vertices in `ranges`, in the shorter form if they
    /// count up. That makes the form, and so a file's bytes, the same on any number of ranks.
    pub fn of_ascending(context: &Context, ranges: &Ranges, ids: Vec<u64>) -> Result<Self> {
        let ends = ids.first().zip(ids.last()).map_or([0; 2], |(&least, &most)| [!least, most]);
        let [below, most] =
            context.comm().combine(ends, |a, b| [a[0].max(b[0]), a[1].max(b[1])])?;
        Ok(match (ranges.vertices() as u64).checked_sub(1) {
            None => Self::Consecutive { first: 0 },
            Some(steps) if most - !below == steps => Self::Consecutive { first: !below },
            Some(_) => Self::Listed(ids),
        })
    }

    /// Collective. The ids or names that the ascending `originals` have in `source`, for the own
    /// vertices in `ranges`.
    pub fn of_originals(source: &Vertices, ranges: &Ranges, originals: &[Vertex]) -> Result<Self> {
        match source.directory(&[originals])? {
            Directory::Named(halo, names) => {
                Rows::collect(originals.iter().map(|&v| names.row(halo.index(v)))).map(Self::Named)
            }
            directory => {
                let ids = memory::collect(originals.iter().map(|&vertex| directory.id(vertex)))?;
                Self::of_ascending(&source.context, ranges, ids)
            }
        }
    }

    /// The id of the `local`-th vertex of a run that begins with the vertex `start`.
    #[inline]
    pub fn of(&self, start: usize, local: usize) -> u64 {
        match self {
            Self::Consecutive { first } => first + (start + local) as u64,
            Self::Listed(ids) => ids[local],
            Self::Named(_) => (start + local) as u64,
        }
    }

    /// Collective. Moves ids that are held as in `from` to their owners in `to`.
    pub fn relocate(self, context: &Context, from: &Ranges, to: &Ranges) -> Result<Self> {
        let offsets = to.split_range(from.own());
        Ok(match self {
            Self::Consecutive { .. } => self,
            Self::Listed(items) => {
                Self::Listed(context.comm().exchange_rows(Rows { offsets, items })?.items)
            }
            Self::Named(names) => Self::Named(context.comm().deal_rows(names, offsets)?.0),
        })
    }
}

impl Vertices {
    pub fn new(context: &Context, ranges: Ranges, ids: Ids) -> Self {
        let (context, sources) = (context.clone(), RefCell::default());
        Self { context, ranges, ids, callers_ranges: None, sources }
    }

    /// Those of a graph that is made from this one, and so comes from the same files.
    pub fn descendant(&self, ranges: Ranges, ids: Ids) -> Self {
        Self { sources: self.sources.clone(), ..Self::new(&self.context, ranges, ids) }
    }

    /// Refuses to write over one of the files that the graph came from.
    pub fn refuse_overwrite(&self, output: &Path) -> Result<()> {
        let is_source =
            FileIdentity::of(output).is_some_and(|file| self.sources.borrow().contains(&file));
        let name = output.display();
        ensure!(!is_source, Argument, "{name}: the output is the same file as the input");
        Ok(())
    }

    /// The id of this rank's `local`-th vertex.
    pub fn own_id(&self, local: usize) -> u64 {
        self.ids.of(self.ranges.own().start, local)
    }

    /// The names of this rank's vertices, if they have names.
    pub fn names(&self) -> Option<&Rows<u8>> {
        if let Ids::Named(names) = &self.ids { Some(names) } else { None }
    }

    /// This rank's `local`-th vertex as a message names it.
    pub fn describe(&self, local: usize) -> String {
        match self.names() {
            Some(names) => format!("'{}'", String::from_utf8_lossy(names.row(local))),
            None => self.own_id(local).to_string(),
        }
    }

    /// Collective. The edge with these ends, which all ranks ask for, as a message names it.
    pub fn describe_edge(&self, ends: [Vertex; 2]) -> Result<String> {
        let directory = self.directory(&[&ends])?;
        let [from, to] = ends.map(|end| match directory.name(end) {
            Some(name) => format!("'{name}'"),
            None => directory.id(end).to_string(),
        });
        Ok(format!("the edge from {from} to {to}"))
    }

    /// Which of this rank's vertices has this id.
    pub fn find_own(&self, id: u64) -> Option<usize> {
        match &self.ids {
            Ids::Listed(ids) => ids.binary_search(&id).ok(),
            Ids::Consecutive { first } => self.own_at(id.checked_sub(*first)?),
            Ids::Named(_) => self.own_at(id),
        }
    }

    /// Which of this rank's vertices has this place among all.
    pub(super) fn own_at(&self, place: u64) -> Option<usize> {
        let own = self.ranges.own();
        own.contains(&(place as usize)).then(|| place as usize - own.start)
    }

    /// Collective. The id of `vertex`, which all ranks ask for.
    pub fn id_of(&self, vertex: Vertex) -> Result<u64> {
        let id = self.ranges.local(vertex).map_or(0, |local| self.own_id(local.index()));
        Ok(self.context.comm().sum(id as usize)? as u64)
    }

    /// Collective. The vertex with the id that all ranks give a search, or else the first.
    pub fn find_source(&self, id: Option<u64>) -> Result<Vertex> {
        let found = self.find_all(id.as_ref().map(std::slice::from_ref), "source")?;
        Ok(found.map_or(Vertex::new(0), |found| found[0]))
    }

    /// Collective. The distinct vertices with the `ids` that all ranks give, ascending.
    /// Messages call each a `role`.
    pub fn find_all(&self, ids: Option<&[u64]>, role: &str) -> Result<Option<Vec<Vertex>>> {
        let (comm, first) = (self.context.comm(), self.ranges.own().start);
        comm.require_same(&format!("the {role}"), fingerprint(&ids))?;
        let Some(ids) = ids else { return Ok(None) };
        let after = |&id: &u64| self.find_own(id).map_or(0, |local| (first + local + 1) as u64);
        let mut found = memory::collect(ids.iter().map(after))?;
        comm.reduce(&mut found, Reduction::Sum)?;
        if let Some(at) = found.iter().position(|&after| after == 0) {
            return Err(error!(Input, "the {role} {} is not a vertex of the graph", ids[at]));
        }
        found.sort_unstable();
        found.dedup();
        if found.len() < ids.len() {
            self.context.add_note(format!("a {role} that is listed again counts only once"));
        }
        memory::collect(found.into_iter().map(|after| Vertex::new(after as usize - 1))).map(Some)
    }

    /// Collective. Fetches the ids of the `wanted` vertices. [`Vertex::NONE`] is skipped.
    pub fn directory(&self, wanted: &[&[Vertex]]) -> Result<Directory> {
        Ok(match &self.ids {
            Ids::Consecutive { first } => Directory::Consecutive { first: *first },
            Ids::Listed(own) => {
                let halo = Halo::new(&self.context, &self.ranges, wanted)?;
                let ids = halo.spread(&self.context, |local| own[local])?;
                Directory::Listed(halo, ids)
            }
            Ids::Named(own) => {
                let halo = Halo::new(&self.context, &self.ranges, wanted)?;
                let names = halo.spread_rows(&self.context, own)?;
                Directory::Named(halo, names)
            }
        })
    }
}

/// The ids of this rank's vertices, and of some others.
pub enum Directory {
    Consecutive { first: u64 },
    Listed(Halo, Vec<u64>),
    Named(Halo, Rows<u8>),
}

impl Directory {
    /// The id of `vertex`.
    #[inline(always)]
    pub fn id(&self, vertex: Vertex) -> u64 {
        match self {
            Self::Consecutive { first } => first + u64::from(vertex),
            Self::Listed(halo, ids) => ids[halo.index(vertex)],
            Self::Named(..) => vertex.into(),
        }
    }

    /// The name of `vertex`, if it has one.
    pub fn name(&self, vertex: Vertex) -> Option<String> {
        let Self::Named(halo, names) = self else { return None };
        Some(String::from_utf8_lossy(names.row(halo.index(vertex))).into_owned())
    }

    /// Appends `vertex` as a result file has it. A name is quoted if it would not read as one word.
    #[inline]
    pub fn spell(&self, vertex: Vertex, text: &mut Vec<u8>) {
        self.spell_quoting(vertex, b" \t", text);
    }

    /// Like [`spell`](Self::spell), and quotes a name that holds any of the `special` bytes.
    #[inline]
    pub fn spell_quoting(&self, vertex: Vertex, special: &[u8], text: &mut Vec<u8>) {
        let Self::Named(halo, names) = self else {
            return push_number(text, self.id(vertex));
        };
        let name = names.row(halo.index(vertex));
        if !name.starts_with(b"\"") && !name.iter().any(|byte| special.contains(byte)) {
            return text.extend_from_slice(name);
        }
        push_quoted(text, name);
    }
}
