//! `purlin lcc`.

use purlin::Result;

use crate::job::Job;
use crate::options::Files;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
}

pub fn run(job: &mut Job, Arguments { files }: &Arguments) -> Result<()> {
    let graph = job.read_as_given(files)?;
    let found = job.kernel(|| purlin::lcc(&graph))?;
    job.put("mean", found.mean());
    job.write(files, || found.table())
}
