//! Scales a graph down or up, and writes the result.
//!
//! [`ScaleMethod::Preserve`] keeps degrees, clustering and components. Down, it burns a region and
//! thins its edges (`down/`). Up, it wires copies together as a graph lift (`up/`).
//! [`ScaleMethod::Grow`] is such a lift in which the copies of hubs merge.
//! [`ScaleMethod::Dff`] is the published distributed forest fire, which keeps the vertex count.
//!
//! All three work on bare edges. Directions, labels and weights then follow from each vertex's original.
//!
//! Leskovec and Faloutsos, "Sampling from Large Graphs", KDD 2006. Amit and Linial, "Random Graph
//! Coverings I", Combinatorica 22, 2002.

mod degrees;
mod densify;
mod dff;
mod dff_seconds;
mod down;
mod draft;
mod fidelity;
mod growth;
mod map;
mod options;
mod request;
mod resize;
mod up;
mod walks;
mod wedges;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub use dff_seconds::DffSeconds;
pub use fidelity::{Aim, Fidelity};
pub use growth::{Growth, growth};
pub use options::{Fire, ScaleMethod, ScaleOptions, Stitch};
pub use request::Scaled;

use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::results::{Column, Table, Values};
use draft::Draft;
use request::{Destination, Request};

/// Collective.
fn run(request: &Request, to: Destination) -> Result<Scaled> {
    match request.options.method {
        ScaleMethod::Dff => dff::burn(request, to),
        ScaleMethod::Preserve | ScaleMethod::Grow => resize::resize(request, to),
    }
}

/// Collective. Writes a graph with `factor` times the vertices, in the format of the extension of `path`,
/// without holding it whole. It is undirected, unless the options keep the directions.
///
/// A vertex has the label and the weight of its original. An edge has the weight, the labels and any
/// direction of the edge between its ends' originals, or if there is none, of a seeded random edge. With any
/// of those, [`ScaleMethod::Dff`] does hold the graph before it writes.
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
/// for a malformed partition file, and as for [`undirected`](Graph::undirected).
pub fn scale(
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    path: impl AsRef<Path>,
) -> Result<Scaled> {
    graph.context().together(|| {
        let path = path.as_ref();
        run(&Request::new(graph, factor, options, Some(path))?, Destination::File(path))
    })
}

impl Graph {
    /// Collective. The graph that [`scale`] would write, and a table with the id of each of its
    /// vertices' [`Original`](Column::Original).
    ///
    /// Ids and names stay if no vertex is copied twice: up to a factor of 1, or for
    /// [`ScaleMethod::Dff`] in a single sample. Otherwise the ids count from 0.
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
    /// As for [`scale`].
    pub fn scaled(&self, factor: f64, options: &ScaleOptions) -> Result<(Self, Table)> {
        self.context().together(|| {
            let request = Request::new(self, factor, options, None)?;
            let mut draft = Draft::new(request.source.clone());
            run(&request, Destination::Memory(&mut draft))?;
            let (graph, ids) = draft.finish(options.seed)?;
            request.check_directions(&graph)?;
            let table = Table::per_vertex(&graph, vec![(Column::Original, Values::Large(ids))])?;
            Ok((graph, table))
        })
    }
}

/// The forest fire's head loop, for rank 0, while every other rank calls [`dff_worker`] with the same
/// options. It writes the graph. On a lone rank it runs the worker too.
///
/// ```
/// use purlin::{Context, Graph, ScaleOptions};
///
/// let context = Context::from_launcher(1)?;
/// let graph = Graph::from_edges(&context, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let path = std::env::temp_dir().join(format!("burned-{}.el", std::process::id()));
/// let written = match context.rank() {
///     0 => purlin::dff_head(&graph, 0.5, &ScaleOptions::default(), &path)?,
///     _ => purlin::dff_worker(&graph, &ScaleOptions::default())?,
/// };
/// assert_eq!(written.vertices, 2);
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) on another rank than 0, and as for [`scale`].
pub fn dff_head(
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    path: impl AsRef<Path>,
) -> Result<Scaled> {
    graph.context().together(|| {
        ensure!(graph.context().rank() == 0, Argument, "only rank 0 is the head");
        burn_as_head_says(graph, factor, options, path.as_ref())
    })
}

/// A worker's loop, for every rank but 0, which calls [`dff_head`]. It returns what the head does.
/// The example there shows both.
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) on rank 0, and whatever the head fails with.
pub fn dff_worker(graph: &Graph, options: &ScaleOptions) -> Result<Scaled> {
    graph.context().together(|| {
        ensure!(graph.context().rank() > 0, Argument, "rank 0 is the head, not a worker");
        burn_as_head_says(graph, 0.0, options, Path::new(""))
    })
}

/// Collective. Only rank 0's `factor` and `path` count.
fn burn_as_head_says(
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    path: &Path,
) -> Result<Scaled> {
    let comm = graph.context().comm();
    let factor = comm.broadcast(0, vec![factor])?[0];
    let path = comm.broadcast(0, path.as_os_str().as_bytes().into())?;
    if options.edge_factor.is_some() {
        graph.context().add_note("--edge-factor is ignored: the forest fire has none");
    }
    let options = ScaleOptions { method: ScaleMethod::Dff, edge_factor: None, ..options.clone() };
    scale(graph, factor, &options, OsStr::from_bytes(&path))
}
