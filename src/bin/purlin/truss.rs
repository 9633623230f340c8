//! `purlin truss`.

use purlin::{Graph, Groups, Result, SupportUpdate, Truss, TrussOptions};
use serde_json::Map;

use crate::choice::Choice;
use crate::job::Job;
use crate::options::Files;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Find the groups of the K-truss, in which each edge lies in at least K-2 triangles
    #[arg(long, value_parser = parse_k)]
    k: Option<u64>,
    /// How threads lower the supports
    #[arg(long, value_parser = UPDATES, default_value = "lock-free")]
    update: SupportUpdate,
}

const UPDATES: Choice<SupportUpdate> =
    Choice(&[("lock-free", SupportUpdate::LockFree), ("locked", SupportUpdate::Locked)]);

pub fn parse_k(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&k| k >= 2).ok_or("K must be a whole number of at least 2")
}

/// The number of edges in the `k`-truss, and its groups.
pub fn peel(graph: &Graph, k: u64, options: &TrussOptions) -> Result<(u64, Groups)> {
    let mut truss = Truss::new(graph, options)?;
    truss.peel(k)?;
    Ok((truss.edge_count(), truss.groups()?))
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let graph = job.read_undirected(&arguments.files)?;
    let mut options = TrussOptions::default();
    options.update = arguments.update;
    if let Some(k) = arguments.k {
        let (edges, groups) = job.kernel(|| peel(&graph, k, &options))?;
        job.put("truss_edges", edges);
        job.put("groups", groups.count());
        return job.write(&arguments.files, || groups.table());
    }
    let decomposition = job.kernel(|| purlin::decompose_truss(&graph, &options))?;
    let counts = decomposition.edges_by_truss().iter().map(|&(k, n)| (k.to_string(), n.into()));
    job.put("max_truss", decomposition.max_truss());
    job.put("edges_by_truss", Map::from_iter(counts));
    job.write(&arguments.files, || decomposition.table())
}
