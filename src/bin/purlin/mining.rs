//! `purlin count`, `motifs`, `match`, `exists` and `fsm`, which share their options.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, Args, value_parser};
use purlin::{Error, ErrorKind, FsmLimit, Graph, MiningOptions, Pattern, PatternFile, Result};
use serde_json::{Value, json};

use crate::job::Job;
use crate::options::{Files, Input};
use crate::shared;

#[derive(Args)]
#[command(group = ArgGroup::new("source").required(true).args(["pattern", "pattern_file"]))]
struct Query {
    /// triangle, diamond, house, K-clique, K-cycle, K-path, K-star, or terms joined by commas, with
    /// vertices from 0: 0-1 is an edge, 0~2 says that 0 and 2 are not adjacent, 0=red is a label
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pattern: Option<Pattern>,
    /// A pattern in Peregrine's form
    #[arg(long, value_name = "F")]
    pattern_file: Option<PathBuf>,
    /// A match may have no edge that the pattern lacks
    #[arg(long)]
    induced: bool,
}

impl Query {
    fn pattern(&self, job: &mut Job) -> Result<Pattern> {
        let read =
            || Pattern::read(job.context, self.pattern_file.as_deref().unwrap_or(Path::new("")));
        let pattern = self.pattern.clone().map_or_else(read, Ok)?;
        job.ignores_labels = (!pattern.is_labelled()).then_some("the pattern has no labels");
        Ok(if self.induced { pattern.induced() } else { pattern })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Surviving failures")]
struct Survival {
    /// Hand the tasks of a rank that dies or stalls to the others
    #[arg(long)]
    fault_tolerant: bool,
    /// How long a rank may hold a task before another is given it too [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, requires = "fault_tolerant")]
    worker_timeout: Option<Duration>,
    /// Record progress in FILE, and resume from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a number of seconds above 0")
}

impl Survival {
    fn refuse_as_output(&self, files: &Files) -> Result<()> {
        if let (Some(checkpoint), Some(output)) = (&self.checkpoint, &files.output)
            && std::path::absolute(checkpoint).ok() == std::path::absolute(output).ok()
        {
            let message = "the checkpoint and the output are one file";
            return Err(Error::new(ErrorKind::Argument, message));
        }
        Ok(())
    }

    /// Reads the graph, mines patterns with their numbers, and writes them if `-o` asks for it.
    fn find_patterns<N: Display>(
        &self,
        job: &mut Job,
        files: &Files,
        mine: impl Fn(&Graph, &MiningOptions) -> Result<Vec<(Pattern, N)>>,
    ) -> Result<Vec<(Pattern, N)>> {
        self.refuse_as_output(files)?;
        let graph = job.read_undirected(files)?;
        let file =
            files.output.as_ref().map(|path| PatternFile::create(&graph, path)).transpose()?;
        let found = self.run(job, |options| mine(&graph, options))?;
        job.late_failure = file.and_then(|file| job.writing(|| file.write(&found)).err());
        Ok(found)
    }

    /// Runs the kernel with these options, and reports any ranks that it lost.
    fn run<T>(&self, job: &mut Job, kernel: impl Fn(&MiningOptions) -> Result<T>) -> Result<T> {
        let mut options = MiningOptions::default();
        options.fault_tolerant = self.fault_tolerant;
        options.worker_timeout = self.worker_timeout.unwrap_or(options.worker_timeout);
        options.checkpoint = self.checkpoint.clone();
        let result = job.kernel(|| kernel(&options))?;
        if self.fault_tolerant {
            job.put("lost_ranks", job.context.lost_ranks());
        }
        Ok(result)
    }
}

/// A count of up to 128 bits, in full.
fn number(count: u128) -> Value {
    Value::Number(serde_json::Number::from_u128(count).expect("numbers have any precision"))
}

#[derive(Args)]
pub struct Single {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    query: Query,
    #[command(flatten)]
    survival: Survival,
}

impl Single {
    fn load(&self, job: &mut Job) -> Result<(Pattern, Graph)> {
        Ok((self.query.pattern(job)?, job.read_without_direction(&self.input)?))
    }
}

pub fn count(job: &mut Job, arguments: &Single) -> Result<()> {
    let (pattern, graph) = arguments.load(job)?;
    let count =
        arguments.survival.run(job, |options| purlin::count_matches(&graph, &pattern, options))?;
    job.put("count", number(count));
    Ok(())
}

pub fn exists(job: &mut Job, arguments: &Single) -> Result<()> {
    let (pattern, graph) = arguments.load(job)?;
    let found =
        arguments.survival.run(job, |options| purlin::find_match(&graph, &pattern, options))?;
    job.put("exists", found.is_some());
    job.put(
        "witness",
        found.map(|found| found.names.map_or(json!(found.ids), |names| json!(names))),
    );
    Ok(())
}

#[derive(Args)]
pub struct Match {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    query: Query,
    /// Stop after N matches
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    survival: Survival,
}

pub fn list(job: &mut Job, Match { files, query, limit, survival }: &Match) -> Result<()> {
    survival.refuse_as_output(files)?;
    if let (Some(pattern), Some(output)) = (&query.pattern_file, &files.output) {
        shared::refuse_overwrite(pattern, output)?;
    }
    let (pattern, graph) = (query.pattern(job)?, job.read_undirected(files)?);
    let path = files.output.as_deref();
    let matches = survival
        .run(job, |options| purlin::list_matches(&graph, &pattern, path, *limit, options))?;
    let vertex = |word: String| match word.parse::<u64>() {
        Ok(id) if !graph.has_names() => Value::from(id),
        _ => Value::from(word),
    };
    let first =
        matches.first.into_iter().map(|found| Vec::from_iter(found.into_iter().map(vertex)));
    job.put("count", matches.count);
    job.put("first", Vec::from_iter(first));
    Ok(())
}

#[derive(Args)]
pub struct Motifs {
    #[command(flatten)]
    files: Files,
    /// The vertices in a motif, from 2 to 7
    #[arg(long, value_name = "K", value_parser = value_parser!(u8).range(2..=7))]
    size: u8,
    /// Count each shape also where the vertices have further edges
    #[arg(long)]
    non_induced: bool,
    #[command(flatten)]
    survival: Survival,
}

pub fn motifs(job: &mut Job, Motifs { files, size, non_induced, survival }: &Motifs) -> Result<()> {
    let counts = survival.find_patterns(job, files, |graph, options| {
        purlin::count_motifs(graph, (*size).into(), !non_induced, options)
    })?;
    let row = |(pattern, count): (Pattern, u128)| json!({"pattern": pattern.to_string(), "count": number(count)});
    job.put("motifs", counts.into_iter().map(row).collect::<Vec<_>>());
    Ok(())
}

#[derive(Args)]
#[command(group = ArgGroup::new("limit").required(true).args(["max_edges", "max_vertices"]))]
pub struct Fsm {
    #[command(flatten)]
    files: Files,
    /// Keep the patterns with at least S images at each of their vertices
    #[arg(long, value_name = "S", value_parser = value_parser!(u64).range(1..))]
    support: u64,
    /// Mine patterns of 1 to E edges
    #[arg(long, value_name = "E", value_parser = value_parser!(u32).range(1..))]
    max_edges: Option<u32>,
    /// Mine vertex-induced patterns
    #[arg(long, requires = "max_vertices", conflicts_with = "max_edges")]
    induced: bool,
    /// With --induced: of 2 to K vertices
    #[arg(long, value_name = "K", requires = "induced", value_parser = value_parser!(u32).range(2..))]
    max_vertices: Option<u32>,
    #[command(flatten)]
    survival: Survival,
}

pub fn fsm(job: &mut Job, arguments: &Fsm) -> Result<()> {
    let limit = match (arguments.max_edges, arguments.max_vertices) {
        (Some(edges), _) => FsmLimit::Edges(edges as usize),
        (_, vertices) => FsmLimit::InducedVertices(vertices.unwrap_or(0) as usize),
    };
    job.ignores_labels = None;
    let found = arguments.survival.find_patterns(job, &arguments.files, |graph, options| {
        purlin::frequent_patterns(graph, limit, arguments.support, options)
    })?;
    let row = |(pattern, support): (Pattern, u64)| json!({"pattern": pattern.to_string(), "support": support});
    job.put("patterns", found.into_iter().map(row).collect::<Vec<_>>());
    Ok(())
}
