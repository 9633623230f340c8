//! The patterns that a command line asks for, and the report on one or on many.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use purlin::{Error, ErrorKind, Graph, MiningOptions, Pattern, Reduce, Result};
use serde_json::{Map, Value, json};

use crate::job::Job;
use crate::mining_options::Conditions;
use crate::options::Input;

#[derive(Args)]
#[command(group = ArgGroup::new("source").required(true).args(["pattern", "pattern_file"]))]
pub struct Patterns {
    /// triangle, diamond, house, K-clique, K-cycle, K-path, K-star, or terms joined by commas, with
    /// vertices from 0: 0-1 is an edge, 0>1 an arc, 0-1:x an edge with the label x, 0~2 says that 0 and 2
    /// are not adjacent, and 0=red is a vertex's label
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pattern: Option<Pattern>,
    /// A pattern in Peregrine's form or of t, v and e lines; or a folder of such files. It may be repeated
    #[arg(long, value_name = "F")]
    pattern_file: Vec<PathBuf>,
    /// A match may have no edge or arc that the pattern lacks
    #[arg(long)]
    induced: bool,
    /// Take every injective map for a match, and not one of those that differ by an automorphism
    #[arg(long)]
    maps: bool,
}

pub struct Query {
    pub pattern: Pattern,
    pub file: Option<PathBuf>,
}

pub struct Queries {
    pub all: Vec<Query>,
    /// Whether the report has a row for each. It has for a folder, even one of a single file.
    pub are_many: bool,
}

/// What a command says about one pattern.
pub type Facts = Vec<(&'static str, Value)>;

pub fn usage_error(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Argument, message)
}

/// A folder's files that are not hidden, in the order of their names; or else the file itself.
fn files_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.collect::<Result<Vec<_>, _>>());
    let entries = entries
        .map_err(|cause| Error::new(ErrorKind::Io, format!("{}: {cause}", path.display())))?;
    let shown =
        entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut files = Vec::from_iter(shown.map(|entry| entry.path()));
    files.sort();
    match files.is_empty() {
        true => Err(usage_error(format!("{}: the folder holds no pattern file", path.display()))),
        false => Ok(files),
    }
}

impl Patterns {
    /// Collective. All are read before the graph, so that a bad one costs no time.
    pub fn read(&self, job: &mut Job, conditions: &Conditions) -> Result<Queries> {
        let context = job.context;
        conditions.watch(context)?;
        let list = || self.pattern_file.iter().map(|path| files_at(path)).collect();
        let files = context.together::<Vec<_>>(list)?.concat();
        let mut extremes = [files.len() as i64, -(files.len() as i64)];
        context.reduce(&mut extremes, Reduce::Max)?;
        if extremes[0] != -extremes[1] {
            return Err(Error::new(ErrorKind::Input, "the ranks see different pattern files"));
        }
        let are_many = files.len() > 1 || files != self.pattern_file;
        if are_many && conditions.checkpoint.is_some() {
            return Err(usage_error("a checkpoint holds one search, so it takes one pattern"));
        }
        let query = |pattern: Pattern, file| {
            let pattern = if self.induced { pattern.induced() } else { pattern };
            Query { pattern: if self.maps { pattern.maps() } else { pattern }, file }
        };
        let mut all = Vec::from_iter(self.pattern.clone().map(|pattern| query(pattern, None)));
        for file in files {
            all.push(query(Pattern::read(context, &file)?, Some(file)));
        }
        let lack = |has: fn(&Pattern) -> bool| !all.iter().any(|query| has(&query.pattern));
        job.ignores_labels = lack(Pattern::is_labelled).then_some("the pattern has no labels");
        job.ignores_edge_labels =
            lack(Pattern::has_edge_labels).then_some("the pattern has no edge labels");
        Ok(Queries { all, are_many })
    }
}

impl Queries {
    /// Collective. Reads the graph, and reports the `answer` to each query.
    pub fn answer(
        &self,
        job: &mut Job,
        (input, conditions): (&Input, &Conditions),
        answer: impl Fn(&Graph, &Query, &MiningOptions) -> Result<Facts>,
    ) -> Result<()> {
        let has_arcs = self.all.iter().any(|query| query.pattern.has_arcs());
        let graph = if has_arcs { job.read(input) } else { job.read_without_direction(input) }?;
        let options = conditions.options();
        let answer = |query: &Query| answer(&graph, query, &options);
        if self.are_many {
            let rows = self.answer_each(job, answer);
            job.put("queries", rows);
        } else {
            for (key, fact) in job.kernel(|| answer(&self.all[0]))? {
                job.put(key, fact);
            }
        }
        conditions.report(job);
        Ok(())
    }

    /// A row for each query. A failure other than the time limit ends them, and keeps the answers so far.
    fn answer_each(&self, job: &mut Job, answer: impl Fn(&Query) -> Result<Facts>) -> Vec<Value> {
        let (mut rows, mut unanswered) = (Vec::new(), 0);
        for query in &self.all {
            let file = query.file.as_deref().unwrap_or(Path::new("")).display().to_string();
            let (facts, seconds) = job.further_kernel(|| answer(query));
            let timed_out = facts.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled);
            if let (Err(error), false) = (&facts, timed_out) {
                job.late_failure = Some(Error::new(error.kind(), format!("{file}: {error}")));
                break;
            }
            let mut row = vec![("file", json!(file))];
            row.extend(facts.unwrap_or_default());
            row.extend([("timed_out", json!(timed_out)), ("seconds", json!(seconds))]);
            rows.push(Map::from_iter(row.into_iter().map(|(key, fact)| (key.into(), fact))).into());
            unanswered += usize::from(timed_out);
        }
        if unanswered > 0 {
            job.context.add_note(format!(
                "the --time-limit has left patterns without an answer: {unanswered} in all"
            ));
        }
        rows
    }
}
