//! `purlin subgraph`.

use std::path::PathBuf;

use clap::ArgGroup;
use purlin::Result;
use serde_json::json;

use crate::job::Job;
use crate::options::{GraphOutput, Input};
use crate::truss::parse_k;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("part").required(true).args(["largest_component", "core", "truss", "vertices"]))]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The connected component with the most vertices
    #[arg(long)]
    largest_component: bool,
    /// The K-core, in which each vertex has at least K neighbours
    #[arg(long, value_name = "K")]
    core: Option<u64>,
    /// The K-truss, in which each edge lies in at least K-2 triangles
    #[arg(long, value_name = "K", value_parser = parse_k)]
    truss: Option<u64>,
    /// The vertices that FILE lists, one a line, with all edges between them
    #[arg(long, value_name = "FILE")]
    vertices: Option<PathBuf>,
    #[command(flatten)]
    output: GraphOutput,
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let Arguments { input, core, truss, vertices, output, .. } = arguments;
    vertices.iter().try_for_each(|list| output.check_output(&input.with_path(list)))?;
    let graph = job.read_to_copy(input, output)?;
    let subgraph = job.kernel(|| match (core, truss, vertices) {
        (Some(k), ..) => graph.core_subgraph(*k),
        (_, Some(k), _) => graph.truss_subgraph(*k),
        (.., Some(list)) => graph.read_subgraph(list),
        _ => graph.largest_component(),
    })?;
    drop(graph);
    job.put("output", json!({"vertices": subgraph.vertex_count(), "edges": subgraph.edge_count()}));
    job.writing(|| subgraph.write(&output.path))
}
