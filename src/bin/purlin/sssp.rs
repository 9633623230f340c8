//! `purlin sssp`.

use purlin::{Result, SsspOptions};

use crate::job::{self, Job};
use crate::options::{Files, Weights};
use crate::sources::Start;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    start: Start,
    /// Add each vertex's parent to the result
    #[arg(long)]
    parents: bool,
}

pub fn run(job: &mut Job, Arguments { files, start, parents }: &Arguments) -> Result<()> {
    job.weights = Weights::AddsUp;
    let graph = job.read_as_given(files)?;
    let paths = job.mean_kernel(&start.sources(job, &graph)?, |&source| {
        let mut options = SsspOptions::default();
        (options.source, options.parents) = (source, *parents);
        purlin::sssp(&graph, &options)
    })?;
    job.put("source", job::vertices(&graph, Vec::from_iter(paths.source()?))?.pop());
    job.put("reached", paths.reached());
    job.put("max_distance", paths.max_distance());
    job.write(files, || paths.table())
}
