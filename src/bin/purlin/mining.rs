//! `purlin motifs` and `fsm`, which find patterns.

use std::fmt::Display;

use clap::{ArgGroup, Args, ValueEnum, value_parser};
use purlin::{FsmLabels, FsmLimit, Graph, MiningOptions, Pattern, PatternFile, Result};
use serde_json::json;

use crate::job::Job;
use crate::mining_options::Conditions;
use crate::options::Files;
use crate::report::number;

/// Reads the graph, with its directions if they are `followed`. Then mines patterns with their numbers,
/// and writes them if `-o` asks for it.
fn find_patterns<N: Display>(
    job: &mut Job,
    (files, conditions): (&Files, &Conditions),
    followed: bool,
    mine: impl Fn(&Graph, &MiningOptions) -> Result<Vec<(Pattern, N)>>,
) -> Result<Vec<(Pattern, N)>> {
    conditions.refuse_as_output(&files.output)?;
    conditions.watch(job.context)?;
    let graph = if followed { job.read_as_given(files) } else { job.read_undirected(files) }?;
    let file = files.output.as_ref().map(|path| PatternFile::create(&graph, path)).transpose()?;
    let found = job.kernel(|| mine(&graph, &conditions.options()))?;
    conditions.report(job);
    job.late_failure = file.and_then(|file| job.writing(|| file.write(&found)).err());
    Ok(found)
}

#[derive(Args)]
pub struct Motifs {
    #[command(flatten)]
    files: Files,
    /// The vertices in a motif, from 2 to 7
    #[arg(long, value_name = "K", value_parser = value_parser!(u8).range(2..=7))]
    size: u8,
    /// Count each shape also where the vertices have further edges
    #[arg(long)]
    non_induced: bool,
    /// Count the directed shapes of 3 or 4 vertices, in a directed graph
    #[arg(long)]
    arcs: bool,
    #[command(flatten)]
    conditions: Conditions,
}

pub fn motifs(
    job: &mut Job,
    Motifs { files, size, non_induced, arcs, conditions }: &Motifs,
) -> Result<()> {
    let count = if *arcs { purlin::count_directed_motifs } else { purlin::count_motifs };
    let counts = find_patterns(job, (files, conditions), *arcs, |graph, options| {
        count(graph, (*size).into(), !non_induced, options)
    })?;
    let row = |(pattern, count): (Pattern, u128)| json!({"pattern": pattern.to_string(), "count": number(count)});
    job.put("motifs", counts.into_iter().map(row).collect::<Vec<_>>());
    Ok(())
}

#[derive(Args)]
#[command(group = ArgGroup::new("limit").required(true).args(["max_edges", "max_vertices"]))]
pub struct Fsm {
    #[command(flatten)]
    files: Files,
    /// Keep the patterns with at least S images at each of their vertices
    #[arg(long, value_name = "S", value_parser = value_parser!(u64).range(1..))]
    support: u64,
    /// Mine patterns of 1 to E edges
    #[arg(long, value_name = "E", value_parser = value_parser!(u32).range(1..))]
    max_edges: Option<u32>,
    /// Mine vertex-induced patterns
    #[arg(long, requires = "max_vertices", conflicts_with = "max_edges")]
    induced: bool,
    /// With --induced: of 2 to K vertices
    #[arg(long, value_name = "K", requires = "induced", value_parser = value_parser!(u32).range(2..))]
    max_vertices: Option<u32>,
    /// The labels that the patterns have [default: vertices]
    #[arg(long, value_enum, value_name = "WHICH")]
    use_labels: Option<Labels>,
    #[command(flatten)]
    conditions: Conditions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Labels {
    Vertices,
    Edges,
    Both,
    None,
}

pub fn fsm(job: &mut Job, arguments: &Fsm) -> Result<()> {
    let limit = match (arguments.max_edges, arguments.max_vertices) {
        (Some(edges), _) => FsmLimit::Edges(edges as usize),
        (_, vertices) => FsmLimit::InducedVertices(vertices.unwrap_or(0) as usize),
    };
    let unused = Some("--use-labels does not ask for them");
    let labels;
    (labels, job.ignores_labels, job.ignores_edge_labels) = match arguments.use_labels {
        Some(Labels::Vertices) | None => (FsmLabels::Vertices, None, unused),
        Some(Labels::Edges) => (FsmLabels::Edges, unused, None),
        Some(Labels::Both) => (FsmLabels::Both, None, None),
        Some(Labels::None) => (FsmLabels::None, unused, unused),
    };
    let Fsm { files, conditions, support, .. } = arguments;
    let found = find_patterns(job, (files, conditions), false, |graph, options| {
        if arguments.use_labels.is_none() && graph.has_edge_labels() {
            let note = "the edge labels are ignored; --use-labels both mines with them";
            graph.context().add_note(note);
        }
        purlin::frequent_patterns_by(graph, labels, limit, *support, options)
    })?;
    let row = |(pattern, support): (Pattern, u64)| json!({"pattern": pattern.to_string(), "support": support});
    job.put("patterns", found.into_iter().map(row).collect::<Vec<_>>());
    Ok(())
}
