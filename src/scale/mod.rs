//! Scales a graph down or up, and writes the result.
//!
//! [`ScaleMethod::Preserve`] keeps degrees, clustering and components. Down, it burns a region and
//! thins its edges (`down/`). Up, it wires copies together as a graph lift (`up/`).
//! [`ScaleMethod::Dff`] is the published distributed forest fire, which keeps the vertex count.
//!
//! Leskovec and Faloutsos, "Sampling from Large Graphs", KDD 2006. Amit and Linial, "Random Graph
//! Coverings I", Combinatorica 22, 2002.

mod densify;
mod dff;
mod down;
mod draft;
mod up;
mod wedges;

use std::path::{Path, PathBuf};

pub use dff::{DffSeconds, Fire, Stitch, dff_head, dff_worker};

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, MAX_VERTICES};
use crate::io::Format;
use crate::io::output::Output;
use crate::io::output::field::{Field, Kind};
use crate::io::output::subject::Subject;
use crate::table::Table;
use crate::util::push_number;
use draft::Draft;
use up::Lift;

/// How to scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScaleMethod {
    /// Keep the degrees, the clustering and the components.
    #[default]
    Preserve,
    /// The published distributed forest fire, with a head and workers.
    Dff,
}

/// The options of [`scale`]. Those from `fire` on are for [`ScaleMethod::Dff`] alone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScaleOptions {
    /// The method.
    pub method: ScaleMethod,
    /// The same seed and rank count give the same file. The default is 1.
    pub seed: u64,
    /// The factor for the edges, if not that for the vertices. [`ScaleMethod::Preserve`] alone.
    pub edge_factor: Option<f64>,
    /// A file to write as well, with each new id and its original on a line.
    pub map: Option<PathBuf>,
    /// Whether fire spreads from one worker to another.
    pub fire: Fire,
    /// Which samples are joined.
    pub stitch: Stitch,
    /// The edges that stitching adds for each vertex. The default is 0.1.
    pub connectivity: f64,
    /// The share of a vertex's unburned neighbours that catch fire. The default is 0.7.
    pub burn_rate: f64,
    /// The spread steps between heartbeats. The default is 256.
    pub round_steps: u32,
    /// A METIS partition file that places the vertices: part i goes to worker i modulo the workers.
    pub partition: Option<PathBuf>,
}

impl Default for ScaleOptions {
    fn default() -> Self {
        Self {
            method: ScaleMethod::default(),
            seed: 1,
            edge_factor: None,
            map: None,
            fire: Fire::default(),
            stitch: Stitch::default(),
            connectivity: 0.1,
            burn_rate: 0.7,
            round_steps: 256,
            partition: None,
        }
    }
}

impl ScaleOptions {
    /// Refuses what is wrong whatever the graph, so that a caller can find out before reading one.
    pub fn check(&self, factor: f64) -> Result<()> {
        for (name, value) in [("factor", factor), ("edge factor", self.edge_factor.unwrap_or(1.0))]
        {
            ensure!(
                value > 0.0 && value.is_finite(),
                Argument,
                "the {name} is {value}, not a positive number"
            );
        }
        ensure!(
            factor <= MAX_VERTICES as f64,
            Argument,
            "the factor {factor} is past the limit of {MAX_VERTICES} vertices"
        );
        let Self { connectivity, burn_rate, .. } = self;
        ensure!(
            (0.0..=1.0).contains(connectivity),
            Argument,
            "the connectivity is {connectivity}, not between 0 and 1"
        );
        ensure!(
            (0.0..=1.0).contains(burn_rate),
            Argument,
            "the burn rate is {burn_rate}, not between 0 and 1"
        );
        ensure!(self.round_steps > 0, Argument, "a round needs at least one step");
        let dff = self.method == ScaleMethod::Dff;
        ensure!(!dff || self.edge_factor.is_none(), Argument, "the dff method has no edge factor");
        ensure!(
            dff || self.partition.is_none(),
            Argument,
            "only the dff method places the graph by a partition"
        );
        Ok(())
    }

    /// Notes the options that differ from their defaults to no effect.
    fn note_unread(&self, graph: &Graph, method: ScaleMethod) {
        let (context, usual) = (graph.context(), Self::default());
        let sets_connectivity = self.connectivity != usual.connectivity;
        for (is_set, option) in [
            (self.fire != usual.fire, "--fire"),
            (self.stitch != usual.stitch, "--stitch"),
            (sets_connectivity, "--connectivity"),
            (self.burn_rate != usual.burn_rate, "--burn-rate"),
            (self.round_steps != usual.round_steps, "--round-steps"),
        ] {
            if is_set && method != ScaleMethod::Dff {
                context.add_note(format!("{option} is ignored: only --method dff reads it"));
            }
        }
        if method == ScaleMethod::Dff && sets_connectivity && self.stitch == Stitch::None {
            context.add_note("--connectivity is ignored: --stitch none adds no edges");
        }
    }

    /// Collective.
    fn require_same(&self, graph: &Graph) -> Result<()> {
        let choices = [
            self.method as u8,
            self.fire as u8,
            self.partition.is_some().into(),
            self.map.is_some().into(),
        ];
        let packed = u64::from(u32::from_le_bytes(choices)) << 32 | u64::from(self.round_steps);
        let values =
            [packed, self.seed, self.burn_rate.to_bits(), self.edge_factor.map_or(0, f64::to_bits)];
        values
            .into_iter()
            .try_for_each(|value| graph.context().comm().require_same("a scaling option", value))
    }
}

/// What [`scale`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scaled {
    /// The number of vertices.
    pub vertices: u64,
    /// The number of edges.
    pub edges: u64,
    /// Where the time went, for [`ScaleMethod::Dff`].
    pub dff_seconds: Option<DffSeconds>,
}

impl Scaled {
    fn note_if_empty(self, context: &Context) -> Self {
        match (self.vertices, self.edges) {
            (0, _) => context.add_note("the scaled graph is empty: --factor leaves no vertices"),
            (_, 0) => context.add_note("the scaled graph has no edges"),
            _ => {}
        }
        self
    }
}

/// Where a scaled graph goes.
enum Destination<'a> {
    File(&'a Path),
    Memory(&'a mut Draft),
}

impl Destination<'_> {
    /// Collective. Takes the edges, and gives any files that remain to be put in place.
    fn take<'a>(&mut self, subject: &'a Subject) -> Result<Vec<Output<'a>>> {
        match self {
            Self::File(path) => subject.stage(path),
            Self::Memory(draft) => draft.add_edges(subject).map(|()| Vec::new()),
        }
    }
}

/// Collective. Writes an undirected graph with `factor` times the vertices, in the format of the
/// extension of `path`. It has no labels or weights, and is never whole in memory.
///
/// ```
/// use purlin::{Context, Graph, ScaleOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let path = std::env::temp_dir().join(format!("scaled-{}.el", std::process::id()));
/// let written = purlin::scale(&graph, 5.0, &ScaleOptions::default(), &path)?;
/// assert_eq!((written.vertices, written.edges), (20, 20));
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) for what [`ScaleOptions::check`] refuses, for too many
/// vertices or edges, and for a path that is the graph's input or names no format.
/// [`Io`](crate::ErrorKind::Io) if a file cannot be written, and [`Input`](crate::ErrorKind::Input)
/// for a malformed partition file.
pub fn scale(
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    path: impl AsRef<Path>,
) -> Result<Scaled> {
    graph.context().together(|| {
        note_unwritten(graph);
        scale_to(graph, factor, options, Destination::File(path.as_ref()))
    })
}

impl Graph {
    /// Collective. The graph that [`scale`] would write, and a table with the id of each of its
    /// vertices' [`Original`](crate::Column::Original).
    ///
    /// Ids and names stay if no vertex is copied twice: up to a factor of 1, or of 0.5 for
    /// [`ScaleMethod::Dff`]. Otherwise the ids count from 0. A vertex has the label and the weight
    /// of its original. An edge has the weight of the edge between its ends' originals, or if there
    /// is none, of a seeded random edge.
    ///
    /// ```
    /// use purlin::{Column, Context, Graph, ScaleOptions};
    ///
    /// let graph = Graph::from_weighted_edges(&Context::alone(1)?, &[[7, 9]], &[0.5], false, None)?;
    /// let (doubled, originals) = graph.scaled(2.0, &ScaleOptions::default())?;
    /// assert_eq!(originals.column(Column::Original)?, [7, 9, 7, 9]);
    /// assert_eq!(doubled.local_weights()?, [0.5; 4]);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`scale`], and for [`undirected`](Self::undirected).
    pub fn scaled(&self, factor: f64, options: &ScaleOptions) -> Result<(Self, Table)> {
        self.context().together(|| {
            let (source, mut draft) = (self.undirected()?, Draft::default());
            scale_to(&source, factor, options, Destination::Memory(&mut draft))?;
            draft.finish(&source, options.seed)
        })
    }
}

fn note_unwritten(graph: &Graph) {
    let context = graph.context();
    if graph.has_weights() {
        context.add_note("the weights are ignored: a scaled graph has none");
    }
    if graph.has_labels() {
        context.add_note("the labels (--labels) are ignored: a scaled graph has none");
    }
}

/// Collective.
fn scale_to(graph: &Graph, factor: f64, options: &ScaleOptions, to: Destination) -> Result<Scaled> {
    let (context, vertices) = (graph.context(), vertex_goal(graph, factor, options, &to)?);
    context.comm().require_same("the factor", factor.to_bits())?;
    options.require_same(graph)?;
    if graph.has_edge_labels() {
        context.add_note("the edge labels are ignored: a scaled graph has none");
    }
    match options.method {
        ScaleMethod::Dff if context.rank() == 0 => dff::lead(graph, factor, options, to),
        ScaleMethod::Dff => dff::serve(graph, options),
        ScaleMethod::Preserve => {
            options.note_unread(graph, ScaleMethod::Preserve);
            preserve(&graph.underlying()?, vertices, factor, options, to)
        }
    }
}

/// Checks the request, and returns the number of vertices to make.
fn vertex_goal(
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    to: &Destination,
) -> Result<usize> {
    options.check(factor)?;
    let written = match to {
        Destination::File(path) => Format::for_output(path)?.files_written(path),
        Destination::Memory(_) => Vec::new(),
    };
    ensure!(
        options.map.as_ref().is_none_or(|map| !written.contains(map)),
        Argument,
        "the map and the graph need files of their own"
    );
    written
        .iter()
        .chain(&options.map)
        .try_for_each(|file| graph.vertices().refuse_overwrite(file))?;
    let vertices = (factor * graph.vertex_count() as f64).round();
    ensure!(
        vertices <= MAX_VERTICES as f64,
        Argument,
        "the factor {factor} gives {vertices} vertices, past the limit of {MAX_VERTICES}"
    );
    Ok(vertices as usize)
}

fn preserve(
    graph: &Graph,
    vertices: usize,
    factor: f64,
    options: &ScaleOptions,
    mut to: Destination,
) -> Result<Scaled> {
    let (context, all, seed) = (graph.context(), graph.ranges().vertices(), options.seed);
    // The graph that is shaped here: the result itself, or the one that is copied.
    let shaped = vertices.min(all);
    let stretch = options.edge_factor.map_or(1.0, |edge_factor| edge_factor / factor);
    let edges =
        (graph.edge_count() as f64 * stretch * shaped as f64 / all.max(1) as f64).round() as usize;
    // Drawing new edges at random would crawl in a graph that is nearly complete.
    let half_of_pairs = shaped as f64 * (shaped as f64 - 1.0) / 4.0;
    let only_thins = shaped == all && stretch <= 1.0;
    ensure!(
        options.edge_factor.is_none() || only_thins || edges as f64 <= half_of_pairs,
        Argument,
        "the edge factor asks to join more than half of all pairs of vertices"
    );
    let mut map = create_map(context, options, Kind::of_ids(graph.vertices())?, vertices <= all)?;
    let stays_whole = shaped == all && edges >= graph.edge_count() as usize;
    let sample = (!stays_whole).then(|| down::shrink(graph, shaped, edges, seed)).transpose()?;
    if let (Destination::Memory(draft), true) = (&mut to, vertices <= all) {
        let ids =
            sample.as_ref().map_or_else(|| graph.local_ids(), |own| own.original_ids(graph))?;
        draft.add_originals(context.comm().prefix_sum(ids.len())?.0, &ids)?;
        draft.keeps_ids = true;
    }
    let mut base = sample.map_or_else(|| graph.clone(), |sample| sample.graph);
    if options.edge_factor.is_some() {
        base = densify::densify(base, edges, seed)?;
    }
    let lift = (vertices > all).then(|| Lift::new(&base, vertices, seed)).transpose()?;
    match (&mut map, &lift) {
        (Some(map), Some(lift)) => lift.append_map(map)?,
        (Some(map), None) => append_map(map, &base, None)?,
        _ => {}
    }
    let subject =
        lift.as_ref().map_or_else(|| Subject::Whole(base.clone()), |lift| Subject::streamed(lift));
    if let (Destination::Memory(draft), Some(lift)) = (&mut to, &lift) {
        lift.add_originals(draft)?;
    }
    Output::finish_all(to.take(&subject)?.into_iter().chain(map).collect())?;
    let (vertices, edges) = (vertices as u64, subject.edge_count()?);
    Ok(Scaled { vertices, edges, dff_seconds: None }.note_if_empty(context))
}

/// Collective. The map, if one is asked for. The `originals` are the new ids too, if it `keeps_ids`.
fn create_map<'a>(
    context: &'a Context,
    options: &ScaleOptions,
    originals: Kind,
    keeps_ids: bool,
) -> Result<Option<Output<'a>>> {
    let columns = [
        Field::new("vertex", if keeps_ids { originals } else { Kind::Whole }),
        Field::new("original", originals),
    ];
    options.map.as_ref().map(|map| Output::for_rows(context, map, &columns)).transpose()
}

/// Collective. Appends `new original` for each vertex of `part`, whose ids are the originals.
/// The new ids count from `first`, or else are the same.
fn append_map(output: &mut Output, part: &Graph, first: Option<usize>) -> Result<()> {
    let (own, directory) = (part.ranges().own(), part.vertices().directory(&[])?);
    output.append(own.len(), |local, text| {
        let vertex = Vertex::new(own.start + local);
        match first {
            Some(first) => push_number(text, (first + vertex.number()) as u64),
            None => directory.spell(vertex, text),
        }
        text.push(b' ');
        directory.spell(vertex, text);
        text.push(b'\n');
    })
}
