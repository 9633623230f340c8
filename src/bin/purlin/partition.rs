//! `purlin partition`.

use std::path::PathBuf;

use clap::value_parser;
use purlin::Result;

use crate::job::Job;
use crate::options::{Files, Weights};
use crate::shared;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The number of parts
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    parts: u32,
    /// The same seed and rank count give the same parts
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Balance these whole numbers: a vertex and its weight a line, or just the weight
    #[arg(long, value_name = "FILE")]
    vertex_weights: Option<PathBuf>,
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let Arguments { files, parts, seed, vertex_weights } = arguments;
    let mut pairs = vertex_weights.iter().zip(&files.output);
    pairs.try_for_each(|(input, output)| shared::refuse_overwrite(input, output))?;
    job.weights = Weights::Uses;
    let mut graph = job.read_undirected(files)?;
    if let Some(path) = vertex_weights {
        graph = job.reading(|| graph.read_vertex_weights(path))?;
    }
    let partition = job.kernel(|| purlin::partition(&graph, *parts, *seed))?;
    job.put("cut_edges", partition.cut_edges());
    job.put("cut_weight", partition.cut_weight());
    job.put("imbalance", partition.imbalance());
    job.write(files, || partition.table())
}
