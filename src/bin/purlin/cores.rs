//! `purlin cores`.

use purlin::Result;

use crate::job::Job;
use crate::options::Files;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
}

pub fn run(job: &mut Job, Arguments { files }: &Arguments) -> Result<()> {
    let graph = job.read_undirected(files)?;
    let cores = job.kernel(|| purlin::cores(&graph))?;
    job.put("max_core", cores.max_core());
    job.write(files, || cores.table())
}
