//! The options of every mining command: where the graph is kept, how to survive failures, and how long to search.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use purlin::{Context, Error, ErrorKind, MiningOptions, Placement, Result};

use crate::job::Job;

#[derive(Args)]
#[command(next_help_heading = "Surviving failures")]
pub struct Conditions {
    /// Hand the tasks of a rank that dies or stalls to the others
    #[arg(long)]
    fault_tolerant: bool,
    /// How long a rank may hold a task before another is given it too [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, requires = "fault_tolerant")]
    worker_timeout: Option<Duration>,
    /// Record progress in FILE, and resume from it if it exists
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// Give up a search after this long; with several patterns, go on to the next
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Running")]
    time_limit: Option<Duration>,
    /// Whether every rank holds the whole graph
    #[arg(long, value_enum, value_name = "HOW", default_value = "auto", help_heading = "Memory")]
    placement: Place,
    /// The most that a rank may use, such as 800M or 4G [default: what the system allows]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Memory")]
    memory: Option<u64>,
    /// What a rank keeps of other ranks' rows, if partitioned [default: as much as of its own, from 48M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Memory")]
    cache: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Place {
    /// Replicated if that fits, and else partitioned
    Auto,
    /// Every rank holds all rows
    Replicated,
    /// A rank holds its own rows, and fetches the others
    Partitioned,
}

/// K, M, G, T and KiB and so on are powers of 1024; KB and so on, of 1000.
fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = |letter: &str| ["", "K", "M", "G", "T"].iter().position(|&known| known == letter);
    let (base, power): (f64, _) = match (unit.strip_suffix("IB"), unit.strip_suffix('B')) {
        (Some(letter), _) => (1024.0, power(letter)),
        (_, Some(letter)) => (1000.0, power(letter)),
        _ => (1024.0, power(unit)),
    };
    let bytes =
        number.trim().parse::<f64>().ok().zip(power).map(|(n, power)| n * base.powi(power as i32));
    let bytes = bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as u64);
    bytes.ok_or("expected a size above 0, in bytes or with K, M, G or T")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a number of seconds above 0")
}

impl Conditions {
    pub fn refuse_as_output(&self, output: &Option<PathBuf>) -> Result<()> {
        if let (Some(checkpoint), Some(output)) = (&self.checkpoint, output)
            && std::path::absolute(checkpoint).ok() == std::path::absolute(output).ok()
        {
            let message = "the checkpoint and the output are one file";
            return Err(Error::new(ErrorKind::Argument, message));
        }
        Ok(())
    }

    pub fn options(&self) -> MiningOptions {
        let mut options = MiningOptions::default();
        options.fault_tolerant = self.fault_tolerant;
        options.worker_timeout = self.worker_timeout.unwrap_or(options.worker_timeout);
        (options.checkpoint, options.time_limit) = (self.checkpoint.clone(), self.time_limit);
        (options.memory, options.cache) = (self.memory, self.cache);
        options.placement = match self.placement {
            Place::Auto => Placement::Auto,
            Place::Replicated => Placement::Replicated,
            Place::Partitioned => Placement::Partitioned,
        };
        options
    }

    /// Collective. A launcher that lets the job outlive a rank would let it wait for ever, outside of the search.
    pub fn watch(&self, context: &Context) -> Result<()> {
        let give_up = |error: Error, speaks: bool| {
            purlin::discard_unfinished_files();
            if speaks {
                let hint = "--fault-tolerant covers only the search";
                _ = writeln!(std::io::stderr(), "purlin: {error}; {hint}");
            }
            signal_hook::low_level::exit(1)
        };
        let timeout = self.options().worker_timeout;
        if self.fault_tolerant { context.watch_ranks(timeout, give_up) } else { Ok(()) }
    }

    pub fn report(&self, job: &mut Job) {
        if let Some(placement) = job.context.last_placement() {
            let is_partitioned = placement == Placement::Partitioned;
            job.put("placement", if is_partitioned { "partitioned" } else { "replicated" });
            let is_unused = self.cache.is_some() && !is_partitioned;
            job.unread(is_unused, "--cache", "the graph is replicated");
        }
        if self.fault_tolerant {
            job.put("lost_ranks", job.context.lost_ranks());
        }
    }
}
