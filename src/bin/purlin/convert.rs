//! `purlin convert`.

use purlin::{Format, Result};

use crate::job::Job;
use crate::options::{GraphOutput, Input, Weights};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: GraphOutput,
}

pub fn run(job: &mut Job, Arguments { input, output }: &Arguments) -> Result<()> {
    output.refuse_overwrite(input)?;
    job.has_no_kernel();
    // The library says so if the format keeps no labels.
    job.ignores_labels = None;
    job.weights = if Format::needs_weights(&output.path) { Weights::Needs } else { Weights::Keeps };
    let graph = job.read(input)?;
    job.writing(|| graph.write(&output.path))
}
