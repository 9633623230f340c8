//! `purlin generate`.

use clap::value_parser;
use purlin::{Format, GenerateOptions, Graph, Model, Result};

use crate::choice::Choice;
use crate::job::Job;
use crate::options::GraphOutput;

#[derive(clap::Args)]
pub struct Arguments {
    /// The kind of graph
    #[arg(value_parser = MODELS)]
    model: Model,
    /// The graph has 2^S vertices
    #[arg(long, value_name = "S")]
    scale: u32,
    /// The edges drawn for each vertex, before loops and repeats are dropped [default: 16]
    #[arg(long, value_name = "D")]
    degree: Option<u32>,
    /// The same seed gives the same graph [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Clustered: the share of edges that stay in their block [default: 0.75]
    #[arg(long, value_name = "SHARE")]
    locality: Option<f64>,
    /// Clustered: the vertices in a block [default: 1024, or a quarter of a smaller graph]
    #[arg(long, value_name = "N")]
    block_size: Option<u64>,
    /// Give each edge a random whole weight; X.wel, X.wsg and --max-weight imply it
    #[arg(long)]
    weighted: bool,
    /// The weights are from 1 to N [default: 255]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    max_weight: Option<u32>,
    #[command(flatten)]
    output: GraphOutput,
}

const MODELS: Choice<Model> = Choice(&[
    ("kronecker", Model::Kronecker),
    ("uniform", Model::Uniform),
    ("grid", Model::Grid),
    ("clustered", Model::Clustered),
    ("geometric", Model::Geometric),
]);

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let (context, model, mut options) = (job.context, arguments.model, GenerateOptions::default());
    options.degree = arguments.degree.unwrap_or(options.degree);
    options.seed = arguments.seed.unwrap_or(options.seed);
    options.locality = arguments.locality.unwrap_or(options.locality);
    options.block_size = arguments.block_size;
    let is_weighted = arguments.weighted || Format::needs_weights(&arguments.output.path);
    options.max_weight = arguments.max_weight.or(is_weighted.then_some(255));
    // The library cannot tell a default that was asked for from one that was not.
    let (is_grid, has_blocks) = (model == Model::Grid, model == Model::Clustered);
    for (is_unread, option) in [
        (is_grid && arguments.degree.is_some(), "--degree"),
        (is_grid && arguments.seed.is_some() && options.max_weight.is_none(), "--seed"),
        (!has_blocks && arguments.locality.is_some(), "--locality"),
    ] {
        job.unread(is_unread, option, "this model does not read it");
    }
    let graph = job.kernel(|| Graph::generate(context, model, arguments.scale, &options))?;
    job.describe(&graph);
    job.writing(|| graph.write(&arguments.output.path))
}
