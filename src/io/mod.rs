//! Reading and writing graphs and results. Each rank handles its own slice of a file.

mod arrays;
mod csr;
mod dialect;
mod dimacs;
mod edge_list;
pub(crate) mod fields;
mod foreign;
mod format;
mod gra;
mod graphalytics;
mod input;
mod konect;
mod label_file;
mod lines;
mod matrix_market;
mod metis;
mod name_list;
mod native;
pub(crate) mod output;
pub(crate) mod part_file;
pub(crate) mod same_file;
mod sg;
pub(crate) mod staging;
mod stream;
pub(crate) mod subject;

use std::path::{Path, PathBuf};

pub use format::Format;

use crate::context::Context;
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::graph::ids::{Ids, Vertices};
use crate::graph::labels::Labels;
use crate::graph::numbering::{Numbered, check_vertex_count};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, Origin, Pairing};
use crate::util::rows::Rows;
use input::Input;
use output::Output;
use subject::Subject;

/// Overrides for what the reader detects. The default detects everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The file's format.
    pub format: Option<Format>,
    /// Whether edges have a direction. By default a file is taken at its word, and a plain edge
    /// list is undirected.
    pub directed: Option<bool>,
    /// Whether an edge list's first row names its columns.
    pub header: Option<bool>,
    /// Whether an edge list's ids are names, or numbers. By default its first rows decide.
    pub names: Option<bool>,
    /// The offsets of a `.gra` file. By default `X.dat` is used if it lies beside `X.gra`.
    pub offsets: Option<PathBuf>,
}

impl ReadOptions {
    fn note_unread(&self, context: &Context, format: Format) {
        let header = if self.header == Some(false) { "--no-header" } else { "--header" };
        for (is_given, option, reader) in [
            (self.header.is_some(), header, Format::EdgeList),
            (self.names.is_some(), "--ids", Format::EdgeList),
            (self.offsets.is_some(), "the file of offsets", Format::Gra),
        ] {
            if is_given && format != reader {
                let (reader, format) = (reader.name(), format.name());
                context.add_note(format!("{option} is ignored: it is for {reader}, not {format}"));
            }
        }
    }
}

/// What a file says about the direction of its pairs.
#[derive(Clone, Copy, PartialEq)]
enum Declared {
    Nothing,
    /// Nothing that binds, but its comments speak of a directed graph.
    DirectedInComments,
    Directed,
    /// It lists every edge once.
    Undirected,
    /// It lists every edge at both ends.
    BothEnds,
}

enum Content {
    Pairs(Numbered),
    /// The own vertices' ids and neighbours, maybe unsorted.
    Rows(Ranges, Ids, Rows<Vertex>, Option<Labels>),
}

/// What every format's reader returns.
struct Parsed {
    content: Content,
    declared: Declared,
}

impl Graph {
    /// Collective. Reads a graph file, or standard input if `path` is `-`.
    pub fn read(context: &Context, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        context.together(|| {
            let choices = [
                options.format.map(|format| format as u8),
                options.directed.map(u8::from),
                options.header.map(u8::from),
                options.names.map(u8::from),
                options.offsets.as_ref().map(|_| 0),
            ];
            let choices = choices.iter().fold(0, |all, c| all << 8 | c.map_or(0, |c| 1 + c as u64));
            context.comm().require_same("a read option", choices)?;
            context.take_inputs();
            let input = Input::open(context, path)?;
            let format = options
                .format
                .map_or_else(|| Format::detect(&input, options.names == Some(true)), Ok)?;
            options.note_unread(context, format);
            let parsed = match format {
                Format::EdgeList => edge_list::read(input, options),
                Format::Konect => konect::read(input),
                Format::Dimacs => dimacs::read(input),
                Format::CsrBinary => csr::read_binary(input),
                Format::CsrText => csr::read_text(input),
                Format::Metis => metis::read(input),
                Format::Gra => gra::read(input, options.offsets.as_deref()),
                Format::MatrixMarket => matrix_market::read(input),
                Format::Graphalytics => graphalytics::read(input),
                Format::Sg => sg::read(input),
                Format::Purlin => native::read(input),
            }?;
            // A reader's error on another rank has its name already.
            context.comm().barrier()?;
            let graph =
                parsed.into_graph(context, format, options.directed).map_err(about(path))?;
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
    /// Edge lists and `.purlin` keep ids and names, and Graphalytics keeps ids. The others number
    /// the vertices in ascending order. Only `.purlin` keeps labels. A failure leaves earlier files whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.context().together(|| {
            let format = Format::for_output(path.as_ref())?;
            let written = format.files_written(path.as_ref());
            written.iter().try_for_each(|file| self.vertices().refuse_overwrite(file))?;
            if self.has_labels() && format != Format::Purlin {
                self.context()
                    .add_note("the labels (--labels) are not written: only .purlin keeps them");
            }
            Output::finish_all(Subject::Whole(self.clone()).stage(path.as_ref())?)
        })
    }
}

impl Subject<'_> {
    /// Collective. Writes the graph's files, and leaves it to the caller to put them in place.
    pub fn stage(&self, path: &Path) -> Result<Vec<Output<'_>>> {
        self.context().together(|| {
            let format = Format::for_output(path)?;
            self.context().comm().require_same("the format", format as u64)?;
            ensure!(
                !self.is_directed() || !matches!(format, Format::Metis | Format::Gra),
                Argument,
                "{}: this format holds no directions; drop them with --undirected",
                path.display()
            );
            match format {
                Format::EdgeList => edge_list::write(self, path),
                Format::Metis => metis::write(self, path),
                Format::Gra => gra::write(self, path),
                Format::MatrixMarket => matrix_market::write(self, path),
                Format::Graphalytics => graphalytics::write(self, path),
                Format::Sg => sg::write(self, path),
                Format::Purlin => native::write(self, path),
                _ => unreachable!("no extension asks for this format"),
            }
        })
    }
}

impl Parsed {
    fn into_graph(
        self,
        context: &Context,
        format: Format,
        directed: Option<bool>,
    ) -> Result<Graph> {
        let Self { content, declared } = self;
        let pairing = match (directed, declared) {
            (Some(true), _) | (None, Declared::Directed) => Pairing::Arcs,
            (_, Declared::BothEnds) => Pairing::HalfEdges { strict: directed.is_none() },
            _ => Pairing::Edges,
        };
        let described_as_directed = directed.is_none() && declared == Declared::DirectedInComments;
        let origin = Origin { format: format.name(), described_as_directed, ..Origin::default() };
        match content {
            Content::Pairs(numbered) => Graph::assemble(context, numbered, pairing, origin, None),
            Content::Rows(ranges, ids, rows, labels) => {
                let graph =
                    Graph::adopt(Vertices::new(context, ranges, ids), rows, pairing, origin)?;
                Ok(graph.relabelled(labels.map(Into::into)))
            }
        }
    }
}

/// Adds the file's name to an error about its content.
fn about(path: &Path) -> impl Fn(Error) -> Error {
    move |error| match error.kind() {
        ErrorKind::Input => error!(Input, "{}: {error}", path.display()),
        _ => error,
    }
}

/// Refuses a count of `things` other than the one that the header on `line` promises.
fn check_count(
    input: &Input,
    line: usize,
    things: &str,
    promised: u64,
    found: usize,
) -> Result<()> {
    let verdict = if (found as u64) < promised { ": the file is truncated" } else { "" };
    let cause = format!("the size line promises {promised} {things}, but {found} follow{verdict}");
    if found as u64 == promised { Ok(()) } else { Err(input.error_at(line, cause)) }
}

/// Refuses a header whose vertices would take far more memory than its entries could justify.
fn check_declared_vertices(vertices: u64, entries: u64) -> Result<usize> {
    const ALWAYS_ALLOWED: u64 = 1 << 24;
    const FOR_EACH_ENTRY: u64 = 256;
    let allowed = entries.saturating_mul(FOR_EACH_ENTRY).saturating_add(ALWAYS_ALLOWED);
    ensure!(
        vertices <= allowed,
        Input,
        "{vertices} vertices are too many for {entries} entries; the limit is {allowed}"
    );
    check_vertex_count(vertices)
}
