//! `purlin lcc`.

use purlin::Result;

use crate::job::Job;
use crate::options::Files;

pub fn run(job: &mut Job, files: &Files) -> Result<()> {
    let graph = job.read_as_given(files)?;
    let found = job.kernel(|| purlin::lcc(&graph))?;
    job.put("mean", found.mean());
    job.write(files, || found.table())
}
