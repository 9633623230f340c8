//! `purlin bfs`.

use clap::{ValueEnum, value_parser};
use purlin::{BfsOptions, Error, ErrorKind, Graph, Result};

use crate::job::{self, Job};
use crate::options::Files;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The vertex to start from [default: the smallest id]
    #[arg(long, value_name = "ID")]
    source: Option<String>,
    /// The kind of step
    #[arg(long, value_enum, default_value_t = Strategy::Auto)]
    strategy: Strategy,
    /// Add each vertex's parent to the result
    #[arg(long)]
    parents: bool,
    /// Search from N seeded sources that have edges; report the mean time and the last search
    #[arg(long, value_name = "N", conflicts_with = "source")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    random_sources: Option<u32>,
    /// The seed of the random sources [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    Auto,
    TopDown,
    BottomUp,
}

fn id_of(graph: &Graph, source: &str) -> Result<u64> {
    let refusal = |kind, cause| Error::new(kind, format!("the source '{source}' is not {cause}"));
    if graph.has_names() {
        graph.find_name(source)?.ok_or_else(|| refusal(ErrorKind::Input, "a vertex of the graph"))
    } else {
        source.parse().map_err(|_| refusal(ErrorKind::Argument, "a number, as the graph's ids are"))
    }
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let has_idle_seed = arguments.seed.is_some() && arguments.random_sources.is_none();
    job.unread(has_idle_seed, "--seed", "only --random-sources reads it");
    let graph = job.read_as_given(&arguments.files)?;
    let mut options = BfsOptions::default();
    options.parents = arguments.parents;
    options.strategy = match arguments.strategy {
        Strategy::Auto => purlin::Strategy::Auto,
        Strategy::TopDown => purlin::Strategy::TopDown,
        Strategy::BottomUp => purlin::Strategy::BottomUp,
    };
    let sources = match arguments.random_sources {
        Some(count) => {
            let sources =
                purlin::random_sources(&graph, count as usize, arguments.seed.unwrap_or(1))?;
            sources.into_iter().map(Some).collect()
        }
        None => vec![arguments.source.as_ref().map(|text| id_of(&graph, text)).transpose()?],
    };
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
