//! `purlin pagerank`.

use purlin::{PageRankOptions, Result};

use crate::job::Job;
use crate::options::{Files, Top, Weights};
use crate::sources;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The chance of following an edge
    #[arg(long, value_name = "D", default_value = "0.85", value_parser = parse_damping)]
    damping: f64,
    /// Stop when a step changes the scores by less than this in all
    #[arg(long, value_name = "T", default_value = "1e-7", value_parser = parse_tolerance)]
    tolerance: f64,
    /// Take exactly N steps instead
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Start on these vertices, and jump only to them [default: all]
    #[arg(long, value_name = "A,B,…")]
    personalize: Vec<String>,
    /// A number for each of those vertices, which gets that share of their sum [default: even shares]
    #[arg(long, value_name = "X,Y,…", value_delimiter = ',', requires = "personalize")]
    personalize_weights: Option<Vec<f64>>,
    #[command(flatten)]
    top: Top,
}

fn parse_damping(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|d| (0.0..1.0).contains(d)).ok_or("it must be at least 0 and below 1")
}

fn parse_tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&tolerance| tolerance > 0.0).ok_or("it must be a number above 0")
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    job.weights = Weights::Uses;
    let graph = job.read_as_given(&arguments.files)?;
    let mut options = PageRankOptions::default();
    (options.damping, options.tolerance) = (arguments.damping, arguments.tolerance);
    options.iterations = arguments.iterations;
    options.personalize = sources::ids_of(&graph, &arguments.personalize, "personalized id")?;
    options.personalize_weights = arguments.personalize_weights.clone();
    let ranking = job.kernel(|| purlin::pagerank(&graph, &options))?;
    job.put("iterations", ranking.iterations());
    job.put("converged", ranking.converged());
    job.put_top(&graph, ranking.top(arguments.top.count)?)?;
    job.write(&arguments.files, || ranking.table())
}
