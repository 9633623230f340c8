//! `purlin count`, `exists` and `match`, which look for given patterns.

use std::path::PathBuf;

use clap::Args;
use purlin::Result;
use serde_json::{Value, json};

use crate::job::Job;
use crate::mining_options::Conditions;
use crate::options::{Files, Input};
use crate::outputs::Outputs;
use crate::queries::Patterns;
use crate::report::number;

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    patterns: Patterns,
    #[command(flatten)]
    conditions: Conditions,
}

#[derive(Args)]
pub struct Count {
    #[command(flatten)]
    search: Search,
    /// Also count each vertex's matches at each orbit of the pattern
    #[arg(long, requires = "output")]
    per_vertex: bool,
    /// Where those go: a line for each vertex. With several patterns, a folder
    #[arg(short, long, value_name = "OUT", requires = "per_vertex")]
    output: Option<PathBuf>,
}

pub fn count(job: &mut Job, Count { search, output, .. }: &Count) -> Result<()> {
    let Search { input, patterns, conditions } = search;
    conditions.refuse_as_output(output)?;
    let queries = patterns.read(job, conditions)?;
    let outputs = Outputs::prepare(job, &queries, input, output, ".counts")?;
    queries.answer(job, (input, conditions), |graph, query, options| {
        let (pattern, Some(path)) = (&query.pattern, outputs.of(query)) else {
            let count = purlin::count_matches(graph, &query.pattern, options)?;
            return Ok(vec![("count", number(count))]);
        };
        let counts = purlin::count_per_vertex(graph, pattern, Some(&path), options)?;
        let fits = pattern.width() as u64 <= graph.vertex_count().max(64);
        let orbits = if fits { pattern.orbits() } else { Vec::new() };
        Ok(vec![("count", counts.matches.into()), ("orbits", orbits.into())])
    })
}

pub fn exists(job: &mut Job, Search { input, patterns, conditions }: &Search) -> Result<()> {
    patterns.read(job, conditions)?.answer(job, (input, conditions), |graph, query, options| {
        let found = purlin::find_match(graph, &query.pattern, options)?;
        let witness = found.map(|found| found.names.map_or(json!(found.ids), |names| json!(names)));
        Ok(vec![("exists", witness.is_some().into()), ("witness", witness.into())])
    })
}

#[derive(Args)]
pub struct Match {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    patterns: Patterns,
    /// Stop after N matches
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    conditions: Conditions,
}

pub fn list(job: &mut Job, Match { files, patterns, limit, conditions }: &Match) -> Result<()> {
    conditions.refuse_as_output(&files.output)?;
    let queries = patterns.read(job, conditions)?;
    let outputs = Outputs::prepare(job, &queries, &files.input, &files.output, ".matches")?;
    queries.answer(job, (&files.input, conditions), |graph, query, options| {
        let path = outputs.of(query);
        let matches =
            purlin::list_matches(graph, &query.pattern, path.as_deref(), *limit, options)?;
        let vertex = |word: String| match word.parse::<u64>() {
            Ok(id) if !graph.has_names() => Value::from(id),
            _ => Value::from(word),
        };
        let first =
            matches.first.into_iter().map(|found| Value::from_iter(found.into_iter().map(vertex)));
        Ok(vec![("count", matches.count.into()), ("first", first.collect())])
    })
}
