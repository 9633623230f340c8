//! `purlin cores`.

use purlin::Result;

use crate::job::Job;
use crate::options::Files;

pub fn run(job: &mut Job, files: &Files) -> Result<()> {
    let graph = job.read_undirected(files)?;
    let cores = job.kernel(|| purlin::cores(&graph))?;
    job.put("max_core", cores.max_core());
    job.write(files, || cores.table())
}
