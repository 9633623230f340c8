//! What a method of scaling is given, and what it reports.

use std::path::Path;

use super::dff_seconds::DffSeconds;
use super::draft::Draft;
use super::fidelity::{self, Fidelity, Figures, Ideal};
use super::options::{ScaleMethod, ScaleOptions};
use crate::error::{Result, ensure};
use crate::graph::{Graph, MAX_VERTICES};
use crate::io::Format;
use crate::io::output::Output;
use crate::io::output::subject::Subject;

/// What [`scale`](crate::scale()) wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scaled {
    /// The number of vertices.
    pub vertices: u64,
    /// The number of edges; of arcs, if it is directed.
    pub edges: u64,
    /// How close it is to its goal.
    pub fidelity: Fidelity,
    /// Where the time went, for [`ScaleMethod::Dff`].
    pub dff_seconds: Option<DffSeconds>,
}

/// What a method is asked for. The `source` has just the directions, labels and weights that are to be kept.
pub struct Request<'a> {
    pub source: Graph,
    pub factor: f64,
    pub vertices: usize,
    pub options: &'a ScaleOptions,
}

impl<'a> Request<'a> {
    /// Collective. Checks a request for a file at `path`, or else for a graph in memory.
    pub fn new(
        graph: &Graph,
        factor: f64,
        options: &'a ScaleOptions,
        path: Option<&Path>,
    ) -> Result<Self> {
        let comm = graph.context().comm();
        options.check(factor)?;
        comm.require_same("the factor", factor.to_bits())?;
        options.require_same(graph)?;
        let format = path.map(Format::for_output).transpose()?;
        let written =
            format.zip(path).map_or(Vec::new(), |(format, path)| format.files_written(path));
        comm.require_same("the format", format.map_or(u64::MAX, |format| format as u64))?;
        let are_apart = options.map.as_ref().is_none_or(|map| !written.contains(map));
        ensure!(are_apart, Argument, "the map and the graph need files of their own");
        for file in written.iter().chain(&options.map) {
            graph.vertices().refuse_overwrite(file)?;
        }
        let vertices = (factor * graph.vertex_count() as f64).round();
        ensure!(
            vertices <= MAX_VERTICES as f64,
            Argument,
            "the factor {factor} gives {vertices} vertices, past the limit of {MAX_VERTICES}"
        );
        options.note_unread(graph);
        let source = format.map_or_else(|| graph.clone(), |format| graph.as_held_by(format));
        let source = if options.keep_directions { source } else { source.undirected()? };
        Ok(Self { source, factor, vertices: vertices as usize, options })
    }

    /// Collective. Notes if a `whole` result's directions are off. A lift of whole copies keeps them exactly.
    pub fn check_directions(&self, whole: &Graph) -> Result<()> {
        match self.options.edge_factor {
            None => fidelity::note_directions(&self.source, whole),
            Some(_) => Ok(()),
        }
    }

    /// The report on a result with these `edges`, which gets a note if it is not what was asked for.
    pub fn conclude(&self, edges: u64, mut ideal: Ideal, figures: Figures) -> Scaled {
        // A small sample has little room to be like its original.
        ideal.is_loose |= self.factor < 0.25;
        let (context, fidelity) = (self.source.context(), ideal.fidelity(figures));
        let misses = ideal.misses(&fidelity).join("; ");
        match (self.vertices, edges) {
            (0, _) => context.add_note("the scaled graph is empty: --factor leaves no vertices"),
            (_, 0) => context.add_note("the scaled graph has no edges"),
            _ if misses.is_empty() => {}
            _ if self.options.method == ScaleMethod::Dff => context.add_note(format!(
                "the scaled graph is far from its goal: {misses}; --method preserve aims at these"
            )),
            _ => context.add_note(format!("the scaled graph is far from its goal: {misses}")),
        }
        Scaled { vertices: self.vertices as u64, edges, fidelity, dff_seconds: None }
    }
}

/// Where a scaled graph goes.
pub enum Destination<'a> {
    File(&'a Path),
    Memory(&'a mut Draft),
}

impl Destination<'_> {
    /// Collective. Takes the edges, and gives any files that remain to be put in place.
    pub fn take<'a>(&mut self, subject: &'a Subject) -> Result<Vec<Output<'a>>> {
        match self {
            Self::File(path) => subject.stage(path),
            Self::Memory(draft) => draft.add_edges(subject).map(|()| Vec::new()),
        }
    }
}
