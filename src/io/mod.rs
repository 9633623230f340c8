//! Reading graphs and writing results. Each rank handles its own slice of a file.

mod dialect;
mod edge_list;
mod fields;
mod gra;
mod input;
mod lines;
mod metis;
pub(crate) mod output;

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::context::Context;
use crate::error::{Error, ErrorKind, Result, error};
use crate::graph::numbering::Numbered;
use crate::graph::{Graph, Origin, Pairing};
use input::Input;

/// A graph file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Two ids a line: SNAP, CSV, TSV and the like.
    EdgeList,
    /// METIS adjacency lines.
    Metis,
    /// Binary adjacency records, with optional offsets in a `.dat` file.
    Gra,
}

impl Format {
    const ALL: [Self; 3] = [Self::EdgeList, Self::Metis, Self::Gra];

    /// The format's name, then other spellings of it.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::EdgeList => &["edgelist", "el", "csv", "tsv"],
            Self::Metis => &["metis", "graph"],
            Self::Gra => &["gra"],
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.map(|format| format.names()[0]).join(", ");
        let named = Self::ALL.into_iter().find(|format| format.names().contains(&name));
        named.ok_or_else(|| error!(Argument, "unknown format '{name}': the formats are {known}"))
    }
}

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
    /// The offsets of a `.gra` file. By default `X.dat` is used if it lies beside `X.gra`.
    pub offsets: Option<PathBuf>,
}

/// What a file says about the direction of its pairs.
#[derive(Clone, Copy, PartialEq)]
enum Declared {
    Nothing,
    /// Nothing that binds, but its comments speak of a directed graph.
    DirectedInComments,
    /// It lists every edge at both ends.
    BothEnds,
}

/// What every format's reader returns.
struct Parsed {
    numbered: Numbered,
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
            ];
            let choices = choices.iter().fold(0, |all, c| all << 8 | c.map_or(0, |c| 1 + c as u64));
            context.comm().require_same("a read option", choices)?;
            let input = Input::open(context, path)?;
            let format = options.format.unwrap_or_else(|| detect(&input));
            let Parsed { numbered, declared } = match format {
                Format::EdgeList => edge_list::read(input, options.header),
                Format::Metis => metis::read(input),
                Format::Gra => gra::read(input, options.offsets.as_deref()),
            }?;
            let pairing = match (options.directed, declared) {
                (Some(true), _) => Pairing::Arcs,
                (asked, Declared::BothEnds) => Pairing::HalfEdges { strict: asked.is_none() },
                _ => Pairing::Edges,
            };
            let origin = Origin {
                format: format.names()[0],
                described_as_directed: options.directed.is_none()
                    && declared == Declared::DirectedInComments,
                ..Origin::default()
            };
            Self::assemble(context, numbered, pairing, origin, None).map_err(|error| {
                match error.kind() {
                    ErrorKind::Input => error!(Input, "{}: {error}", path.display()),
                    _ => error,
                }
            })
        })
    }
}

/// The content decides; the extension only settles what the content leaves open.
fn detect(input: &Input) -> Format {
    if gra::resembles(input) {
        Format::Gra
    } else if metis::resembles(input) {
        Format::Metis
    } else {
        Format::EdgeList
    }
}
