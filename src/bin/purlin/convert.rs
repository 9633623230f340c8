//! `purlin convert`.

use purlin::Result;

use crate::job::Job;
use crate::options::{GraphOutput, Input};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: GraphOutput,
}

pub fn run(job: &mut Job, Arguments { input, output }: &Arguments) -> Result<()> {
    job.has_no_kernel();
    let graph = job.read_to_copy(input, output)?;
    job.writing(|| graph.write(&output.path))
}
