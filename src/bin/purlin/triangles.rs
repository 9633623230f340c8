//! `purlin triangles`.

use purlin::Result;

use crate::job::Job;
use crate::options::Files;

pub fn run(job: &mut Job, files: &Files) -> Result<()> {
    let graph = job.read_undirected(files)?;
    if files.output.is_none() {
        let total = job.kernel(|| purlin::count_triangles(&graph))?;
        job.put("triangles", total);
        return Ok(());
    }
    let triangles = job.kernel(|| purlin::vertex_triangles(&graph))?;
    job.put("triangles", triangles.total());
    job.write(files, || triangles.table())
}
