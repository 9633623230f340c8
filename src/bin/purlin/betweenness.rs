//! `purlin betweenness`.

use clap::value_parser;
use purlin::{BetweennessOptions, Result};

use crate::job::Job;
use crate::options::{Files, Top};
use crate::sources::{self, Seed};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The vertices that the paths start from [default: all]
    #[arg(long, value_name = "A,B,…")]
    sources: Vec<String>,
    /// Start from N seeded sources that have edges; the scores are not scaled up
    #[arg(long, value_name = "N", conflicts_with = "sources")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    random_sources: Option<u32>,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    top: Top,
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let graph = job.read_as_given(&arguments.files)?;
    let drawn = arguments.seed.draw(job, &graph, arguments.random_sources)?;
    let mut options = BetweennessOptions::default();
    options.sources = drawn.or(sources::ids_of(&graph, &arguments.sources, "source")?);
    let found = job.kernel(|| purlin::betweenness(&graph, &options))?;
    job.put_top(&graph, found.top(arguments.top.count)?)?;
    job.write(&arguments.files, || found.table())
}
