//! Reading and writing graphs and results. Each rank handles its own slice of a file.

mod detect;
mod errors;
mod format;
pub(crate) mod formats;
mod label_file;
mod options;
pub(crate) mod output;
pub(crate) mod part_file;
pub(crate) mod source;
mod strings;
mod table;
pub(crate) mod text;
pub(crate) mod vertex_file;

use std::path::Path;

pub use format::Format;
pub use options::ReadOptions;
pub use text::weight::Decimal;

use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::graph::Graph;
use errors::{about, malformed};
use formats::{
    adjacency_list, csr, dense_matrix, dimacs, edge_list, edge_rows, gra, graphalytics, konect,
    matrix_market, metis, native, npy, pairs, sg, tve,
};
use output::Output;
use output::subject::Subject;
use source::Input;

impl Graph {
    /// Collective. Reads a graph file, a folder of part files, or standard input if `path` is `-`.
    ///
    /// ```
    /// use purlin::{Context, Graph, ReadOptions};
    ///
    /// let path = std::env::temp_dir().join(format!("friends-{}.csv", std::process::id()));
    /// std::fs::write(&path, "source,target\nann,bob\nbob,cy\n").unwrap();
    /// let graph = Graph::read(&Context::alone(1)?, &path, &ReadOptions::default())?;
    /// assert_eq!((graph.edge_count(), graph.find_name("cy")?), (2, Some(2)));
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), purlin::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Io`](crate::ErrorKind::Io) if it cannot be read, [`Input`](crate::ErrorKind::Input) if it is malformed,
    /// [`Argument`](crate::ErrorKind::Argument) for options that do not fit it, and
    /// [`Limit`](crate::ErrorKind::Limit) past [`MAX_VERTICES`](crate::MAX_VERTICES). The message names the line
    /// or the byte.
    pub fn read(context: &Context, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let (path, options) = (path.as_ref(), &options.spelled_out());
        context.together(|| {
            options.require_same(context)?;
            context.take_inputs();
            let input = Input::open(context, path)?;
            let format = options.format.map_or_else(|| detect::format_of(&input, options), Ok)?;
            let name = format.name();
            if !input.parts.is_empty() && !format.has_parts() {
                let cause =
                    format!("the folder holds several {name} files, and that format has no parts");
                return Err(malformed(path, cause));
            }
            ensure!(
                !options.bipartite || format.may_be_bipartite(),
                Argument,
                "{}: --bipartite does not fit the format {name}, which has one set of vertices",
                path.display()
            );
            options.note_unread(context, format);
            formats::note_unread_column(context, options);
            let rule = options.weight_rule();
            let parsed = match format {
                Format::EdgeList => edge_list::read(input, options),
                Format::Konect => konect::read(input, options),
                Format::Dimacs => dimacs::read(input, rule),
                Format::CsrBinary => csr::read_binary(input),
                Format::CsrText => csr::read_text(input, rule),
                Format::Metis => metis::read(input, rule),
                Format::Gra => gra::read(input, options.offsets.as_deref()),
                Format::MatrixMarket => matrix_market::read(input, options),
                Format::Graphalytics => graphalytics::read(input, rule),
                Format::Sg => sg::read::<false>(input, rule),
                Format::Wsg => sg::read::<true>(input, rule),
                Format::Purlin => native::read(input, rule),
                Format::Adjlist => adjacency_list::read(input, options),
                Format::Matrix => dense_matrix::read(input, options),
                Format::Tve => tve::read(input),
                #[cfg(feature = "parquet")]
                Format::Parquet => formats::parquet::read(input, options),
                #[cfg(not(feature = "parquet"))]
                Format::Parquet => Err(crate::util::features::Feature::Parquet.refusal(path)),
                Format::Npy => npy::read(input),
                Format::Pairs32 => pairs::read(input, 4),
                Format::Pairs64 => pairs::read(input, 8),
            }?;
            // A reader's error on another rank has its name already.
            context.comm().barrier()?;
            let graph = context.together(|| parsed.into_graph(context, name, options));
            let graph = graph.map_err(about(path))?;
            graph.vertices().sources.replace(context.take_inputs());
            match (graph.vertex_count(), graph.edge_count()) {
                (0, _) => context.add_note(format!("{}: the graph is empty", path.display())),
                (_, 0) => context.add_note(format!("{}: the graph has no edges", path.display())),
                _ => {}
            }
            Ok(graph)
        })
    }

    /// Collective. Writes the graph in the format that [`Format::for_output`] gives for `path`.
    ///
    /// Edge lists, Parquet and `.purlin` keep ids and names, and Graphalytics keeps ids. The others number
    /// the vertices in ascending order. Only `.purlin` keeps labels, and all but `.sg` and `.gra` keep
    /// weights. A failure leaves earlier files whole.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if `path` names no format or is the graph's input,
    /// [`Io`](crate::ErrorKind::Io) if it cannot be written, and [`Limit`](crate::ErrorKind::Limit) if the format
    /// cannot hold the graph.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.context().together(|| {
            let format = Format::for_output(path.as_ref())?;
            let written = format.files_written(path.as_ref());
            written.iter().try_for_each(|file| self.vertices().refuse_overwrite(file))?;
            Output::finish_all(Subject::Whole(self.as_held_by(format)).stage(path.as_ref())?)
        })
    }

    /// The graph without the labels and weights that `format` cannot hold. Each loss gets a note.
    pub(crate) fn as_held_by(&self, format: Format) -> Self {
        let labels = format == Format::Purlin;
        let weights = !matches!(format, Format::Sg | Format::Gra);
        let vertex_weights = matches!(format, Format::Metis | Format::Purlin);
        let is_unread = self.has_unread_weights() || self.has_unread_vertex_weights();
        let note = |loss: &str| self.context().add_note(loss);
        if self.has_labels() && !labels {
            note("the labels are not written: only .purlin keeps them, from --labels or the input");
        }
        if self.has_edge_labels() && !labels {
            note("the edge labels are not written: only .purlin keeps them");
        }
        if self.has_weights() && !weights {
            note("the weights are not written: .sg and .gra hold none, but .wsg does");
        }
        if is_unread && weights {
            note("the file's weights are not written; --weighted keeps them");
        }
        if self.has_vertex_weights() && !vertex_weights {
            note("the vertex weights are not written: only .graph and .purlin keep them");
        }
        self.keeping(labels, weights, vertex_weights)
    }
}

impl Subject<'_> {
    /// Collective. Writes the graph's files, and leaves it to the caller to put them in place.
    pub fn stage(&self, path: &Path) -> Result<Vec<Output<'_>>> {
        self.context().together(|| {
            let format = Format::for_output(path)?;
            self.context().comm().require_same("the format", format as u64)?;
            let refuse = |cause: &str| Err(error!(Argument, "{}: {cause}", path.display()));
            if self.is_directed() && matches!(format, Format::Metis | Format::Gra) {
                return refuse("this format holds no directions; drop them with --undirected");
            } else if self.weights().is_none() && Format::needs_weights(path) {
                return refuse("this format needs weights, and the graph has none");
            }
            match format {
                Format::EdgeList | Format::Parquet => edge_rows::write(self, path),
                Format::Metis => metis::write(self, path),
                Format::Gra => gra::write(self, path),
                Format::MatrixMarket => matrix_market::write(self, path),
                Format::Graphalytics => graphalytics::write(self, path),
                Format::Sg => sg::write::<false>(self, path),
                Format::Wsg => sg::write::<true>(self, path),
                Format::Purlin => native::write(self, path),
                _ => unreachable!("no extension asks for this format"),
            }
        })
    }
}
