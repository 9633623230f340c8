//! One run of a command: its phases, their times, and the facts to report.

use std::time::Instant;

use purlin::{Context, Error, Format, Graph, ReadOptions, Result, Table};
use serde_json::{Map, Value, json};

use crate::options::{Files, GraphOutput, Input, Run, Weights};
use crate::report;
use crate::shared::{self, notes};

#[derive(Default)]
struct Seconds {
    read: f64,
    kernel: f64,
    write: f64,
}

pub struct Job<'a> {
    pub context: &'a Context,
    run: &'a Run,
    started: Instant,
    seconds: Seconds,
    facts: Map<String, Value>,
    /// Why the command has no use for `--labels`, unless it has.
    pub ignores_labels: Option<&'static str>,
    /// Likewise for `--edge-labels`.
    pub ignores_edge_labels: Option<&'static str>,
    pub weights: Weights,
    /// A failure to write a result that the report holds too. It ends the run after the report.
    pub late_failure: Option<Error>,
}

impl<'a> Job<'a> {
    pub fn new(context: &'a Context, run: &'a Run) -> Self {
        Self {
            context,
            run,
            started: Instant::now(),
            seconds: Seconds::default(),
            facts: Map::new(),
            ignores_labels: Some("this command does not use labels"),
            ignores_edge_labels: Some("this command does not use labels"),
            weights: Weights::Ignores,
            late_failure: None,
        }
    }

    /// Adds a fact to the report.
    pub fn put(&mut self, key: &str, value: impl Into<Value>) {
        self.facts.insert(key.into(), value.into());
    }

    /// Collective. Reports the best vertices and their scores.
    pub fn put_top(&mut self, graph: &Graph, top: Vec<(u64, f64)>) -> Result<()> {
        let (ids, scores): (Vec<_>, Vec<_>) = top.into_iter().unzip();
        let top = vertices(graph, ids)?.into_iter().zip(scores);
        self.put("top", Vec::from_iter(top.map(|(id, score)| json!({"id": id, "score": score}))));
        Ok(())
    }

    /// Notes that `option` was given to no effect, if it `is_unread`.
    pub fn unread(&self, is_unread: bool, option: &str, reason: &str) {
        notes::unread(self.context, is_unread, option, reason);
    }

    /// Notes a `--repeat` for a command that has nothing to repeat.
    pub fn has_no_kernel(&self) {
        self.unread(self.run.repeat > 1, "--repeat", "this command has no kernel");
    }

    /// Reads the graph as the file and the options describe it.
    pub fn read(&mut self, input: &Input) -> Result<Graph> {
        self.read_with(input, &input.read_options(self.weights))
    }

    fn read_with(&mut self, input: &Input, options: &ReadOptions) -> Result<Graph> {
        let context = self.context;
        let graph = self.reading(|| {
            let graph = Graph::read(context, &input.path, options)?;
            input.labels.iter().try_fold(graph, |graph, labels| graph.read_labels(labels))
        })?;
        self.describe(&graph);
        if let Some(table) = graph.table_info() {
            self.put("read_as", table.to_string());
        }
        if let Some(reason) = self.ignores_labels {
            self.unread(input.labels.is_some(), "--labels", reason);
        }
        if let Some(reason) = self.ignores_edge_labels {
            self.unread(input.edge_labels.is_some(), "--edge-labels", reason);
        }
        if self.weights == Weights::Ignores {
            self.unread(input.weighted, "--weighted", "this command does not use weights");
            self.unread(input.merge.is_some(), "--merge", "this command does not use weights");
        }
        Ok(graph)
    }

    /// Counts `work` as reading.
    pub fn reading<T>(&mut self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (result, seconds) = time(self.context, work);
        self.seconds.read += seconds;
        result
    }

    /// Reads the graph with all that `output` is to keep of it.
    pub fn read_to_copy(&mut self, input: &Input, output: &GraphOutput) -> Result<Graph> {
        output.check_output(input)?;
        // The library says so if the format keeps no labels.
        (self.ignores_labels, self.ignores_edge_labels) = (None, None);
        self.weights =
            if Format::needs_weights(&output.path) { Weights::Needs } else { Weights::Keeps };
        self.read(input)
    }

    /// Reads the graph for a kernel that follows direction.
    pub fn read_as_given(&mut self, files: &Files) -> Result<Graph> {
        files.check_output()?;
        self.read(&files.input)
    }

    /// Reads the graph for a kernel that ignores direction.
    pub fn read_undirected(&mut self, files: &Files) -> Result<Graph> {
        files.check_output()?;
        self.read_without_direction(&files.input)
    }

    /// Reads a graph and drops any directions.
    pub fn read_without_direction(&mut self, input: &Input) -> Result<Graph> {
        let mut options = input.read_options(self.weights);
        options.drops_directions = true;
        self.read_with(input, &options)
    }

    /// Drops any directions, in a command whose `option` would keep them.
    pub fn drop_directions(&mut self, graph: &Graph, option: &str) -> Result<Graph> {
        notes::print_new(self.context);
        let undirected = graph.undirected()?;
        if let Some(dropped) = self.context.next_note() {
            self.context.add_note(format!("{dropped}, and {option} keeps them"));
        }
        self.describe(&undirected);
        Ok(undirected)
    }

    /// Reports the graph's size.
    pub fn describe(&mut self, graph: &Graph) {
        self.put("vertices", graph.vertex_count());
        self.put("edges", graph.edge_count());
        self.put("directed", graph.is_directed());
    }

    /// Runs the kernel as often as `--repeat` says, and returns the last result.
    pub fn kernel<T>(&mut self, kernel: impl Fn() -> Result<T>) -> Result<T> {
        self.mean_kernel(&[()], |()| kernel())
    }

    /// Like [`kernel`](Self::kernel), for one of several whose times add up. It also gives the seconds
    /// of this one, with its preparation. One that fails is timed too.
    pub fn further_kernel<T>(&mut self, kernel: impl Fn() -> Result<T>) -> (Result<T>, f64) {
        let (earlier, prepared) = (self.seconds.kernel, self.context.prepare_seconds());
        let (result, seconds) = time(self.context, || self.kernel(kernel));
        let own = if result.is_ok() { self.seconds.kernel } else { seconds };
        self.seconds.kernel = earlier + own;
        (result, own + self.context.prepare_seconds() - prepared)
    }

    /// Like [`kernel`](Self::kernel) for each of the queries. The time reported is their mean.
    pub fn mean_kernel<Q, T>(
        &mut self,
        queries: &[Q],
        kernel: impl Fn(&Q) -> Result<T>,
    ) -> Result<T> {
        notes::print_new(self.context);
        let (mut last, mut means) = (None, Vec::new());
        for _ in 0..self.run.repeat {
            let mut total = 0.0;
            for query in queries {
                drop(last.take());
                let (result, seconds) = time(self.context, || kernel(query));
                (last, total) = (Some(result?), total + seconds);
            }
            means.push(total / queries.len() as f64);
        }
        means.sort_by(f64::total_cmp);
        self.seconds.kernel = (means[(means.len() - 1) / 2] + means[means.len() / 2]) / 2.0;
        Ok(last.expect("there is a query"))
    }

    /// Writes the table, if `-o` asks for it.
    pub fn write(&mut self, files: &Files, table: impl FnOnce() -> Result<Table>) -> Result<()> {
        files.output.as_ref().map_or(Ok(()), |path| self.writing(|| table()?.write(path)))
    }

    /// Counts `work` as writing.
    pub fn writing(&mut self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let (result, seconds) = time(self.context, work);
        self.seconds.write += seconds;
        result
    }

    /// Prints the report.
    pub fn finish(mut self) -> Result<()> {
        let (context, usage) = (self.context, self.context.usage()?);
        self.put("ranks", context.ranks());
        self.put("threads", context.threads());
        self.put("layout", usage.layout);
        let seconds = json!({
            "read": self.seconds.read,
            "prepare": context.prepare_seconds(),
            "kernel": self.seconds.kernel,
            "write": self.seconds.write,
            "total": self.started.elapsed().as_secs_f64(),
        });
        self.put("seconds", seconds);
        self.put("peak_rss_bytes", usage.peak_rss_bytes);
        self.put("bytes_sent", usage.bytes_sent);
        let notes = notes::print_new(context);
        if self.run.json {
            self.put("rounds", usage.rounds);
            self.put("notes", notes);
            shared::print(context, &format!("{}\n", Value::Object(self.facts)))?;
        } else {
            shared::print(context, &report::table(&self.facts))?;
        }
        self.late_failure.map_or(Ok(()), Err)
    }
}

/// The result of `work`, and its time apart from any preparation.
fn time<T>(context: &Context, work: impl FnOnce() -> T) -> (T, f64) {
    let (start, prepared) = (Instant::now(), context.prepare_seconds());
    let result = work();
    let preparing = context.prepare_seconds() - prepared;
    (result, (start.elapsed().as_secs_f64() - preparing).max(0.0))
}

/// Collective. Vertices as the report gives them: by name, if the graph has names.
pub fn vertices(graph: &Graph, ids: Vec<u64>) -> Result<Vec<Value>> {
    Ok(match graph.has_names() {
        true => graph.names(&ids)?.into_iter().map(Value::from).collect(),
        false => ids.into_iter().map(Value::from).collect(),
    })
}
