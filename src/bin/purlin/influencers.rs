//! `purlin influencers`.

use clap::value_parser;
use purlin::{Result, TrussOptions};
use serde_json::json;

use crate::job::{self, Job};
use crate::options::Files;
use crate::truss::{parse_k, peel};

const TOP: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The truss whose groups count; each of its edges lies in at least K-2 triangles
    #[arg(long, value_parser = parse_k)]
    k: u64,
    /// The groups in which an influencer must have neighbours
    #[arg(long, value_name = "P", value_parser = value_parser!(u64).range(1..))]
    min_groups: u64,
}

pub fn run(job: &mut Job, Arguments { files, k, min_groups }: &Arguments) -> Result<()> {
    let graph = job.read_undirected(files)?;
    let influencers =
        job.kernel(|| peel(&graph, *k, &TrussOptions::default())?.1.influencers(*min_groups))?;
    job.put("influencers", influencers.count());
    let (ids, groups): (Vec<_>, Vec<_>) = influencers.top(TOP)?.into_iter().unzip();
    let top = job::vertices(&graph, ids)?.into_iter().zip(groups);
    job.put("top", Vec::from_iter(top.map(|(id, groups)| json!({"id": id, "groups": groups}))));
    job.write(files, || influencers.table())
}
