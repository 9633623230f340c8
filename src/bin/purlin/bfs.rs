//! `purlin bfs`.

use purlin::{BfsOptions, Result, Strategy};

use crate::choice::Choice;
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
    #[arg(long, value_parser = STRATEGIES, default_value = "auto")]
    strategy: Strategy,
    /// Add each vertex's parent to the result
    #[arg(long)]
    parents: bool,
}

const STRATEGIES: Choice<Strategy> = Choice(&[
    ("auto", Strategy::Auto),
    ("top-down", Strategy::TopDown),
    ("bottom-up", Strategy::BottomUp),
]);

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let Arguments { files, start, strategy, parents } = arguments;
    let graph = job.read_as_given(files)?;
    let search = job.mean_kernel(&start.sources(job, &graph)?, |&source| {
        let mut options = BfsOptions::default();
        (options.source, options.strategy, options.parents) = (source, *strategy, *parents);
        purlin::bfs(&graph, &options)
    })?;
    job.put("source", job::vertices(&graph, Vec::from_iter(search.source()?))?.pop());
    job.put("reached", search.reached());
    job.put("max_depth", search.max_depth());
    job.write(files, || search.table())
}
