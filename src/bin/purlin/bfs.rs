//! `purlin bfs`.

use clap::ValueEnum;
use purlin::{BfsOptions, Result};

use crate::job::{self, Job};
use crate::options::Files;
use crate::sources::Start;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    start: Start,
    /// The kind of step
    #[arg(long, value_enum, default_value_t = Strategy::Auto)]
    strategy: Strategy,
    /// Add each vertex's parent to the result
    #[arg(long)]
    parents: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    Auto,
    TopDown,
    BottomUp,
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let graph = job.read_as_given(&arguments.files)?;
    let mut options = BfsOptions::default();
    options.parents = arguments.parents;
    options.strategy = match arguments.strategy {
        Strategy::Auto => purlin::Strategy::Auto,
        Strategy::TopDown => purlin::Strategy::TopDown,
        Strategy::BottomUp => purlin::Strategy::BottomUp,
    };
    let sources = arguments.start.sources(job, &graph)?;
    let search = job.mean_kernel(&sources, |&source| {
        let mut options = options.clone();
        options.source = source;
        purlin::bfs(&graph, &options)
    })?;
    job.put("source", job::vertices(&graph, Vec::from_iter(search.source()?))?.pop());
    job.put("reached", search.reached());
    job.put("max_depth", search.max_depth());
    job.write(&arguments.files, || search.table())
}
