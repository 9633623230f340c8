//! `purlin-graph500`: the Graph500 benchmark, with the specification's output.

#[allow(dead_code, reason = "this driver writes no file")]
mod shared;

use std::process::ExitCode;

use clap::{Parser, value_parser};
use purlin::{Context, GenerateOptions, Graph500, Graph500Edges, Result};

/// Searches a Kronecker graph from 64 roots, breadth first and then for shortest paths, validates each
/// parent tree, and reports TEPS.
///
/// The result cannot be submitted: vertex numbers have 32 bits, and the vertex count is given to
/// the construction.
#[derive(Parser)]
#[command(name = "purlin-graph500", version)]
struct Arguments {
    /// The graph has 2^SCALE vertices; at most 31
    scale: u32,
    /// The edges drawn for each vertex
    #[arg(default_value_t = 16, value_parser = value_parser!(u32).range(1..))]
    edgefactor: u32,
    /// The seed of the graph and of the roots
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Run only this kernel [default: both]
    #[arg(long, value_parser = ["bfs", "sssp"])]
    kernel: Option<String>,
    /// Threads a rank [default: PURLIN_NUM_THREADS, OMP_NUM_THREADS, or a fair share of the cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    threads: Option<u32>,
}

type Line = (String, f64);

fn quartiles(name: &str, values: &[f64]) -> Vec<Line> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let at = |quarters: usize| {
        let position = quarters * (sorted.len() - 1);
        (sorted[position / 4] + sorted[position.div_ceil(4)]) / 2.0
    };
    let labels = ["min", "firstquartile", "median", "thirdquartile", "max"];
    (0..).zip(labels).map(|(quarters, label)| (format!("{label}_{name}"), at(quarters))).collect()
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (values.len() - 1).max(1) as f64).sqrt())
}

fn summary(name: &str, values: &[f64]) -> Vec<Line> {
    let (mean, deviation) = mean_and_deviation(values);
    let moments = vec![(format!("mean_{name}"), mean), (format!("stddev_{name}"), deviation)];
    [quartiles(name, values), moments].concat()
}

/// Rates are averaged harmonically. The deviation is Norris's (1940), as the specification asks.
fn rate_summary(rates: &[f64]) -> Vec<Line> {
    let (mean, deviation) =
        mean_and_deviation(&rates.iter().map(|rate| 1.0 / rate).collect::<Vec<_>>());
    let spread = deviation / (mean * mean * ((rates.len() - 1).max(1) as f64).sqrt());
    let harmonic =
        vec![("harmonic_mean_TEPS".into(), 1.0 / mean), ("harmonic_stddev_TEPS".into(), spread)];
    [quartiles("TEPS", rates), harmonic].concat()
}

fn setting(context: &Context, arguments: &Arguments, run: &Graph500) -> Vec<Line> {
    let setting = [
        ("SCALE", arguments.scale.into()),
        ("edgefactor", arguments.edgefactor.into()),
        ("NBFS", run.search_seconds.len() as f64),
        ("graph_generation", run.generation_seconds),
        ("num_mpi_processes", context.ranks() as f64),
        ("num_threads", context.threads() as f64),
        ("construction_time", run.construction_seconds),
    ];
    setting.map(|(name, value)| (name.to_owned(), value)).into()
}

fn searches(run: &Graph500) -> Vec<Line> {
    let edges: Vec<_> = run.traversed_edges.iter().map(|&edges| edges as f64).collect();
    let rates: Vec<_> =
        edges.iter().zip(&run.search_seconds).map(|(edges, time)| edges / time).collect();
    let (times, checks) =
        (summary("time", &run.search_seconds), summary("validate", &run.validation_seconds));
    [times, summary("nedge", &edges), rate_summary(&rates), checks].concat()
}

impl shared::Driver for Arguments {
    fn threads(&self) -> Option<u32> {
        self.threads
    }

    fn run(&self, context: &Context) -> Result<()> {
        let mut options = GenerateOptions::default();
        (options.degree, options.seed) = (self.edgefactor, self.seed);
        let edges = Graph500Edges::draw(context, self.scale, &options)?;
        let report = |kernel: &str, run: Graph500, is_first: bool| {
            let mut lines = match is_first {
                true => setting(context, self, &run),
                false => vec![(format!("{kernel}_construction_time"), run.construction_seconds)],
            };
            lines.extend(
                searches(&run).into_iter().map(|(name, value)| (format!("{kernel}_{name}"), value)),
            );
            let spell = |(name, value): Line| match value.fract() == 0.0 {
                true => format!("{:29} {value}\n", name + ":"),
                false => format!("{:29} {value:.6e}\n", name + ":"),
            };
            shared::print(context, &lines.into_iter().map(spell).collect::<String>())
        };
        match self.kernel.as_deref() {
            Some("bfs") => report("bfs", edges.bfs()?.0, true),
            Some(_) => report("sssp", edges.sssp()?, true),
            None => {
                let (run, edges) = edges.bfs()?;
                report("bfs", run, true)?;
                report("sssp", edges.sssp()?, false)
            }
        }
    }
}

fn main() -> ExitCode {
    shared::main::<Arguments>()
}
