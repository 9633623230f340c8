//! `purlin cdlp`.

use purlin::Result;

use crate::job::Job;
use crate::options::Files;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The number of steps
    #[arg(long, value_name = "N", default_value_t = 10)]
    iterations: u64,
}

pub fn run(job: &mut Job, Arguments { files, iterations }: &Arguments) -> Result<()> {
    let graph = job.read_as_given(files)?;
    let found = job.kernel(|| purlin::cdlp(&graph, *iterations))?;
    job.put("iterations", *iterations);
    job.put("communities", found.count());
    job.write(files, || found.table())
}
