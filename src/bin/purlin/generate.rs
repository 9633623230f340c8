//! `purlin generate`.

use clap::ValueEnum;
use purlin::{GenerateOptions, Graph, Result};

use crate::job::Job;
use crate::options::GraphOutput;

#[derive(clap::Args)]
pub struct Arguments {
    /// The kind of graph
    model: Model,
    /// The graph has 2^S vertices
    #[arg(long, value_name = "S")]
    scale: u32,
    /// The edges drawn for each vertex, before loops and repeats are dropped
    #[arg(long, value_name = "D", default_value_t = 16)]
    degree: u32,
    /// The same seed gives the same graph
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Clustered: the share of edges that stay in their block
    #[arg(long, value_name = "SHARE", default_value_t = 0.75)]
    locality: f64,
    /// Clustered: the vertices in a block [default: 1024, or a quarter of a smaller graph]
    #[arg(long, value_name = "N")]
    block_size: Option<u64>,
    #[command(flatten)]
    output: GraphOutput,
}

#[derive(Clone, Copy, ValueEnum)]
enum Model {
    Kronecker,
    Uniform,
    Grid,
    Clustered,
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let model = match arguments.model {
        Model::Kronecker => purlin::Model::Kronecker,
        Model::Uniform => purlin::Model::Uniform,
        Model::Grid => purlin::Model::Grid,
        Model::Clustered => purlin::Model::Clustered,
    };
    let (context, mut options) = (job.context, GenerateOptions::default());
    (options.degree, options.seed) = (arguments.degree, arguments.seed);
    (options.locality, options.block_size) = (arguments.locality, arguments.block_size);
    let graph = job.kernel(|| Graph::generate(context, model, arguments.scale, &options))?;
    job.describe(&graph);
    job.writing(|| graph.write(&arguments.output.path))
}
