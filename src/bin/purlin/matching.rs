//! `purlin count`, `exists` and `match`, which look for given patterns.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;
use purlin::{Error, ErrorKind, Result};
use serde_json::{Value, json};

use crate::job::Job;
use crate::options::{Files, Input};
use crate::queries::{Patterns, Queries, Query, usage_error};
use crate::report::number;
use crate::shared;
use crate::survival::Survival;

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    patterns: Patterns,
    #[command(flatten)]
    survival: Survival,
}

pub fn count(job: &mut Job, Search { input, patterns, survival }: &Search) -> Result<()> {
    patterns.read(job, survival)?.answer(job, (input, survival), |graph, query, options| {
        Ok(vec![("count", number(purlin::count_matches(graph, &query.pattern, options)?))])
    })
}

pub fn exists(job: &mut Job, Search { input, patterns, survival }: &Search) -> Result<()> {
    patterns.read(job, survival)?.answer(job, (input, survival), |graph, query, options| {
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
    survival: Survival,
}

/// Where a query's matches go. For many, `output` is a folder, with a file for each; or a device.
fn output_of(queries: &Queries, query: &Query, output: &Path) -> PathBuf {
    let is_device = output.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
    match query.file.as_deref().and_then(Path::file_name) {
        Some(name) if queries.are_many && !is_device => {
            let mut name = name.to_owned();
            name.push(".matches");
            output.join(name)
        }
        _ => output.into(),
    }
}

/// Refuses outputs that would replace an input or each other, and makes their folder.
fn prepare_outputs(queries: &Queries, input: &Input, output: &Path) -> Result<()> {
    let mut seen = HashSet::new();
    for query in &queries.all {
        let path = output_of(queries, query, output);
        input.refuse_overwrite(&path)?;
        // An output that is not there yet is no input, which spares the look at every pair.
        let mut files = queries.all.iter().filter_map(|query| query.file.as_ref());
        if path.is_file() {
            files.try_for_each(|file| shared::refuse_overwrite(file, &path))?;
        }
        if path != output && !seen.insert(path.clone()) {
            return Err(usage_error(format!(
                "{}: two pattern files of one name would write it",
                path.display()
            )));
        }
    }
    let failed = |cause| {
        Error::new(
            ErrorKind::Io,
            format!("{}: it cannot be a folder of matches: {cause}", output.display()),
        )
    };
    if seen.is_empty() { Ok(()) } else { std::fs::create_dir_all(output).map_err(failed) }
}

pub fn list(job: &mut Job, Match { files, patterns, limit, survival }: &Match) -> Result<()> {
    survival.refuse_as_output(files)?;
    let queries = patterns.read(job, survival)?;
    job.context.together(|| {
        files.output.iter().try_for_each(|output| prepare_outputs(&queries, &files.input, output))
    })?;
    queries.answer(job, (&files.input, survival), |graph, query, options| {
        let path = files.output.as_ref().map(|output| output_of(&queries, query, output));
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
