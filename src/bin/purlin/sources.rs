//! Vertices that the command line names or draws.

use clap::value_parser;
use purlin::{Error, ErrorKind, Graph, Result};

use crate::job::Job;

/// Where a search starts.
#[derive(clap::Args)]
pub struct Start {
    /// The vertex to start from [default: the smallest id]
    #[arg(long, value_name = "ID")]
    source: Option<String>,
    /// Search from N seeded sources that have edges; report the mean time and the last search
    #[arg(long, value_name = "N", conflicts_with = "source")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    random_sources: Option<u32>,
    #[command(flatten)]
    seed: Seed,
}

impl Start {
    /// Collective. The source of each search. `None` leaves the choice to the kernel.
    pub fn sources(&self, job: &Job, graph: &Graph) -> Result<Vec<Option<u64>>> {
        if let Some(drawn) = self.seed.draw(job, graph, self.random_sources)? {
            return Ok(drawn.into_iter().map(Some).collect());
        }
        Ok(vec![self.source.as_ref().map(|text| id_of(graph, text, "source")).transpose()?])
    }
}

#[derive(clap::Args)]
pub struct Seed {
    /// The seed of the random sources [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Seed {
    /// Collective. So many random sources, if a `count` is given.
    pub fn draw(&self, job: &Job, graph: &Graph, count: Option<u32>) -> Result<Option<Vec<u64>>> {
        let is_unread = self.seed.is_some() && count.is_none();
        job.unread(is_unread, "--seed", "only --random-sources reads it");
        let Some(count) = count else { return Ok(None) };
        purlin::random_sources(graph, count as usize, self.seed.unwrap_or(1)).map(Some)
    }
}

/// Collective. The id of a vertex that messages call a `role`.
fn id_of(graph: &Graph, text: &str, role: &str) -> Result<u64> {
    let refusal = |kind, cause| Error::new(kind, format!("the {role} '{text}' is not {cause}"));
    if graph.has_names() {
        graph.find_name(text)?.ok_or_else(|| refusal(ErrorKind::Input, "a vertex of the graph"))
    } else {
        text.parse().map_err(|_| refusal(ErrorKind::Argument, "a number, as the graph's ids are"))
    }
}

/// Collective. The ids in `lists` like `A,B`, if any are given. A name may hold commas if it is a whole list.
pub fn ids_of(graph: &Graph, lists: &[String], role: &str) -> Result<Option<Vec<u64>>> {
    let mut ids = Vec::new();
    for list in lists {
        let is_name = graph.has_names() && graph.find_name(list)?.is_some();
        for text in list.split(|letter| letter == ',' && !is_name) {
            ids.push(id_of(graph, if is_name { text } else { text.trim() }, role)?);
        }
    }
    Ok((!lists.is_empty()).then_some(ids))
}
