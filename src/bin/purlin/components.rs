//! `purlin components`.

use purlin::Result;

use crate::job::Job;
use crate::options::Files;

pub fn run(job: &mut Job, files: &Files) -> Result<()> {
    let graph = job.read_undirected(files)?;
    let components = job.kernel(|| purlin::components(&graph))?;
    job.put("components", components.count());
    job.put("largest", components.largest());
    job.write(files, || components.table())
}
