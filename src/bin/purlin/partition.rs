//! `purlin partition`.

use clap::value_parser;
use purlin::Result;

use crate::job::Job;
use crate::options::Files;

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
}

pub fn run(job: &mut Job, Arguments { files, parts, seed }: &Arguments) -> Result<()> {
    let graph = job.read_undirected(files)?;
    let partition = job.kernel(|| purlin::partition(&graph, *parts, *seed))?;
    job.put("cut_edges", partition.cut_edges());
    job.put("imbalance", partition.imbalance());
    job.write(files, || partition.table())
}
