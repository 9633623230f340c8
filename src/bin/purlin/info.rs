//! `purlin info`.

use purlin::Result;

use crate::job::Job;
use crate::options::{Input, Weights};

pub fn run(job: &mut Job, input: &Input) -> Result<()> {
    job.weights = Weights::Keeps;
    let graph = job.read(input)?;
    let info = job.kernel(|| graph.info())?;
    job.put("max_degree", info.max_degree);
    job.put("isolated", info.isolated);
    job.put("self_loops_dropped", info.self_loops_dropped);
    job.put("duplicates_dropped", info.duplicates_dropped);
    job.put("format", info.format);
    if let Some(table) = graph.table_info() {
        job.put("delimiter", table.delimiter.clone());
        job.put("header", table.header.clone());
        job.put("columns", Vec::from_iter(table.columns.into_iter().chain(table.weight_column)));
    }
    job.put("ids", if graph.has_names() { "names" } else { "numbers" });
    job.put("weighted", graph.has_weights());
    Ok(())
}
