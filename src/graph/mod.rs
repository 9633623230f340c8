//! The distributed graph: each rank holds the sorted neighbours of a contiguous range of vertices.

pub(crate) mod arrays;
pub(crate) mod assemble;
pub(crate) mod assignments;
pub(crate) mod build;
pub(crate) mod codes;
pub(crate) mod edge_labelling;
pub(crate) mod edge_labels;
pub(crate) mod from_memory;
pub(crate) mod halo;
mod id_table;
pub(crate) mod ids;
pub(crate) mod keys;
pub(crate) mod labels;
pub(crate) mod lower_arcs;
pub(crate) mod names;
pub(crate) mod numbering;
pub(crate) mod oriented;
pub(crate) mod ranges;
pub(crate) mod reverse_arcs;
pub(crate) mod stored_copy;
pub(crate) mod subgraph;
mod table_info;
pub(crate) mod vertex;
pub(crate) mod vertex_set;
pub(crate) mod vertex_weights;
pub(crate) mod views;
pub(crate) mod weighted_build;
pub(crate) mod weights;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;

use crate::context::Context;
use crate::error::{Result, error};
use crate::parallel::team::chunks;
use crate::util::rows::Rows;
use edge_labels::EdgeLabels;
use halo::Halo;
use ids::Vertices;
use labels::Labels;
use ranges::Ranges;
use stored_copy::StoredCopy;
pub use table_info::TableInfo;
pub use vertex::MAX_VERTICES;
use vertex::{Local, Vertex};
pub use weights::Merge;
use weights::Weights;

/// No index, and no small number. See also [`Vertex::NONE`].
pub(crate) const NONE: u32 = u32::MAX;

/// What was learned about the input while the graph was made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub format: &'static str,
    pub is_declared_directed: bool,
    /// Whether the pairs that the graph is assembled from come with weights.
    pub keeps_weights: bool,
    pub has_unread_weights: bool,
    pub merge: Option<Merge>,
    /// Whether nothing says that two opposite pairs are one edge, so that their least weights must
    /// be equal. No weight may then be negative.
    pub may_be_arcs: bool,
    pub has_unread_vertex_weights: bool,
    pub table: Option<TableInfo>,
    pub loops: u64,
    pub duplicates: u64,
}

impl Origin {
    pub fn memory() -> Self {
        Self { format: "memory", ..Self::default() }
    }
}

#[derive(Clone)]
struct State {
    vertices: Rc<Vertices>,
    rows: Rc<Rows<Vertex>>,
    weights: Option<Rc<Weights>>,
    vertex_weights: Option<Rc<Vec<u32>>>,
    labels: Option<Rc<Labels>>,
    edge_labels: Option<Rc<EdgeLabels>>,
    directed: bool,
    arcs: usize,
    origin: Origin,
    stored_copy: Option<Rc<StoredCopy>>,
    indexes: RefCell<Vec<Rc<dyn Any>>>,
}

/// A simple graph, spread over the ranks of its context. A clone is another handle to it.
///
/// Kernels build the indexes they need on first use, and the graph keeps them for later calls.
#[derive(Clone)]
pub struct Graph(Rc<State>);

/// Facts about a whole graph and its input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphInfo {
    /// The largest degree. In a directed graph, the largest out-degree.
    pub max_degree: u64,
    /// The vertices with no edge, in or out.
    pub isolated: u64,
    /// The input's edges from a vertex to itself.
    pub self_loops_dropped: u64,
    /// The input's edges that repeated an earlier one.
    pub duplicates_dropped: u64,
    /// The file's format as `--format` spells it, or `memory`.
    pub format: &'static str,
}

impl Graph {
    /// Collective. `rows` must be sorted, and free of loops and repeats.
    pub(crate) fn from_rows(
        vertices: Rc<Vertices>,
        rows: Rows<Vertex>,
        directed: bool,
        origin: Origin,
    ) -> Result<Self> {
        let arcs = vertices.context.comm().sum(rows.items.len())?;
        Ok(Self(Rc::new(State {
            vertices,
            rows: Rc::new(rows),
            weights: None,
            vertex_weights: None,
            labels: None,
            edge_labels: None,
            directed,
            arcs,
            origin,
            stored_copy: None,
            indexes: RefCell::default(),
        })))
    }

    /// The context that the graph lives on.
    pub fn context(&self) -> &Context {
        &self.0.vertices.context
    }

    /// The number of vertices on all ranks.
    pub fn vertex_count(&self) -> u64 {
        self.ranges().vertices() as u64
    }

    /// The number of edges on all ranks; of arcs, if the graph is directed.
    pub fn edge_count(&self) -> u64 {
        (if self.0.directed { self.0.arcs } else { self.0.arcs / 2 }) as u64
    }

    /// Whether edges have a direction.
    pub fn is_directed(&self) -> bool {
        self.0.directed
    }

    /// Whether edges have weights.
    pub fn has_weights(&self) -> bool {
        self.0.weights.is_some()
    }

    /// Whether the graph's file declares itself directed, however it was read.
    pub fn is_described_as_directed(&self) -> bool {
        self.0.origin.is_declared_directed
    }

    /// Whether the input has weights on its edges that were not read.
    pub(crate) fn has_unread_weights(&self) -> bool {
        self.0.origin.has_unread_weights
    }

    /// Collective. The weights, if there are any, for a `kernel` that cannot take negative ones.
    pub(crate) fn nonnegative_weights(&self, kernel: &str) -> Result<Option<&Weights>> {
        if self.has_unread_weights() {
            let note = "the file's weights are ignored, so every edge counts the same; --weighted \
                        reads them";
            self.context().add_note(note);
        }
        let Some(weights) = self.weights().filter(|weights| weights.least < 0.0) else {
            return Ok(self.weights());
        };
        let rows = self.rows();
        let ends =
            |arc: usize| [self.ranges().vertex(Local::new(rows.row_of(arc))), rows.items[arc]];
        let own = (0..rows.items.len()).find(|&arc| weights.get(arc) < 0.0).map(ends);
        let first = self.context().comm().min(own.unwrap_or([Vertex::NONE; 2]))?;
        let edge = self.vertices().describe_edge(first)?;
        Err(error!(Input, "{edge} has a negative weight, which {kernel} cannot take"))
    }

    /// For a kernel whose result loops would change.
    pub(crate) fn note_if_looped(&self) {
        if self.0.origin.loops > 0 {
            let loops = self.0.origin.loops;
            self.context().add_note(format!("the input's self-loops are ignored: {loops} in all"));
        }
    }

    /// How the file was understood, if it was a table.
    pub fn table_info(&self) -> Option<&TableInfo> {
        self.0.origin.table.as_ref()
    }

    /// Collective. Degrees, and what reading dropped.
    pub fn info(&self) -> Result<GraphInfo> {
        let comm = self.context().comm();
        comm.together(|| {
            let reversed = self.reversed()?;
            let (out, incoming) = (self.rows(), reversed.rows());
            let is_isolated = |local: usize| out.degree(local) + incoming.degree(local) == 0;
            let isolated =
                self.context().team().sum(out.count(), |local| is_isolated(local).into());
            Ok(GraphInfo {
                max_degree: self.largest_hub()?.0 as u64,
                isolated: comm.sum(isolated)? as u64,
                self_loops_dropped: self.0.origin.loops,
                duplicates_dropped: self.0.origin.duplicates,
                format: self.0.origin.format,
            })
        })
    }

    /// Collective. The same vertices, with their labels and weights, and other rows.
    pub(crate) fn with_rows(&self, rows: Rows<Vertex>, directed: bool) -> Result<Self> {
        let (arcs, rows) = (self.context().comm().sum(rows.items.len())?, Rc::new(rows));
        Ok(self.amended(|state| {
            (state.rows, state.weights, state.directed, state.arcs) = (rows, None, directed, arcs);
            (state.edge_labels, state.stored_copy) = (None, None);
        }))
    }

    /// What a graph that is made from this one knows of its input.
    pub(crate) fn heritage(&self) -> Origin {
        Origin {
            format: "memory",
            table: None,
            keeps_weights: false,
            may_be_arcs: false,
            loops: 0,
            duplicates: 0,
            ..self.0.origin.clone()
        }
    }

    /// The same graph with other ids in the same ranges, and no indexes yet.
    pub(crate) fn with_vertices(&self, vertices: Vertices) -> Self {
        self.amended(|state| state.vertices = Rc::new(vertices))
    }

    /// This undirected graph as a directed one, which has both arcs of each edge.
    pub(crate) fn with_both_arcs(&self) -> Self {
        self.amended(|state| state.directed = true)
    }

    /// The same graph with other labels, and no indexes yet.
    pub(crate) fn relabelled(&self, labels: Option<Rc<Labels>>) -> Self {
        self.amended(|state| state.labels = labels)
    }

    /// The same graph with these weights on its arcs, if any, and no indexes yet.
    pub(crate) fn with_weights(&self, weights: impl Into<Option<Weights>>) -> Self {
        self.amended(|state| state.weights = weights.into().map(Rc::new))
    }

    /// The same graph, which knows the file that it was read from if that has just these rows.
    pub(crate) fn with_stored_copy(self, copy: Option<StoredCopy>) -> Self {
        let Origin { loops, duplicates, .. } = self.0.origin;
        match copy.filter(|copy| copy.arcs == self.0.arcs && loops + duplicates == 0) {
            Some(copy) => self.amended(|state| state.stored_copy = Some(copy.into())),
            None => self,
        }
    }

    pub(crate) fn stored_copy(&self) -> Option<&StoredCopy> {
        self.0.stored_copy.as_deref()
    }

    /// A graph that shares all that `amend` leaves, except the indexes.
    fn amended(&self, amend: impl FnOnce(&mut State)) -> Self {
        let mut state = State { indexes: RefCell::default(), ..State::clone(&self.0) };
        amend(&mut state);
        Self(Rc::new(state))
    }

    pub(crate) fn weights(&self) -> Option<&Weights> {
        self.0.weights.as_deref()
    }

    pub(crate) fn shared_weights(&self) -> Option<Rc<Weights>> {
        self.0.weights.clone()
    }

    /// Whether its edges have directions, weights or labels.
    pub(crate) fn has_edge_values(&self) -> bool {
        self.is_directed() || self.has_weights() || self.has_edge_labels()
    }

    /// Whether it is undirected, and has no kind of labels or weights.
    pub(crate) fn is_bare(&self) -> bool {
        !self.has_edge_values() && !self.has_labels() && !self.has_vertex_weights()
    }

    /// The same graph with only the chosen of these: both kinds of labels, the edges' weights, and
    /// the vertices'. If nothing is dropped, the indexes stay.
    pub(crate) fn keeping(&self, labels: bool, weights: bool, vertex_weights: bool) -> Self {
        let drops = !labels && (self.has_labels() || self.has_edge_labels())
            || !weights && self.has_weights()
            || !vertex_weights && self.has_vertex_weights();
        if !drops {
            return self.clone();
        }
        self.amended(|state| {
            state.labels.take_if(|_| !labels);
            state.edge_labels.take_if(|_| !labels);
            state.weights.take_if(|_| !weights);
            state.vertex_weights.take_if(|_| !vertex_weights);
        })
    }

    pub(crate) fn labels(&self) -> Option<&Labels> {
        self.0.labels.as_deref()
    }

    pub(crate) fn edge_labels(&self) -> Option<&EdgeLabels> {
        self.0.edge_labels.as_deref()
    }

    /// Collective. The ghosts of this graph's rows.
    pub(crate) fn halo(&self) -> Result<Rc<Halo>> {
        self.index(|| Halo::new(self.context(), self.ranges(), &[&self.rows().items]))
    }

    /// Collective. The index of type `T`, which `make` builds if the graph does not have it yet.
    pub(crate) fn index<T: Any>(&self, make: impl FnOnce() -> Result<T>) -> Result<Rc<T>> {
        if let Some(index) = self.kept() {
            return Ok(index);
        }
        // All ranks keep the index or none does, or they would part ways on the next call.
        let index = Rc::new(self.context().preparing(|| self.context().together(make))?);
        self.0.indexes.borrow_mut().push(index.clone());
        Ok(index)
    }

    /// The index of type `T`, if the graph has it.
    pub(crate) fn kept<T: Any>(&self) -> Option<Rc<T>> {
        self.0.indexes.borrow().iter().find_map(|any| Rc::clone(any).downcast().ok())
    }

    /// Collective. Counts a call that could use the index of type `T`, and says whether to use it:
    /// if it is there, or if enough calls have gone without it that more are likely.
    pub(crate) fn is_due<T: Any>(&self, calls_without: usize) -> Result<bool> {
        struct Calls<T>(Cell<usize>, PhantomData<T>);
        let calls = &self.index(|| Ok(Calls::<T>(Cell::new(0), PhantomData)))?.0;
        // A call that fails on one rank alone must not leave the ranks with different counts.
        self.context().comm().barrier()?;
        Ok(calls.replace(calls.get() + 1) >= calls_without || self.kept::<T>().is_some())
    }

    /// Row i: the ascending out-neighbours of this rank's i-th vertex.
    pub(crate) fn rows(&self) -> &Rows<Vertex> {
        &self.0.rows
    }

    /// Collective. The largest degree, and the last vertex that has it.
    pub(crate) fn largest_hub(&self) -> Result<(usize, Vertex)> {
        struct LargestHub([usize; 2]);
        let (context, rows, first) = (self.context(), self.rows(), self.ranges().own().start);
        let largest_in = |run: Range<usize>| {
            let most = run.clone().map(|local| rows.degree(local)).max().unwrap_or(0);
            [most, run.end]
        };
        let find = || {
            let own = context.team().map(chunks(0..rows.count(), 1 << 14), largest_in);
            let [most, end] = own.into_iter().max().unwrap_or([0; 2]);
            let last = (0..end).rfind(|&local| rows.degree(local) == most).map(|at| first + at);
            context.comm().max([most, last.unwrap_or(0)]).map(LargestHub)
        };
        let [degree, vertex] = self.index(find)?.0;
        Ok((degree, Vertex::new(vertex)))
    }

    /// The own vertices.
    pub(crate) fn locals(&self) -> impl ExactSizeIterator<Item = Local> + use<> {
        (0..self.rows().count()).map(Local::new)
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.0.arcs
    }

    pub(crate) fn ranges(&self) -> &Ranges {
        &self.0.vertices.ranges
    }

    pub(crate) fn vertices(&self) -> &Rc<Vertices> {
        &self.0.vertices
    }
}
