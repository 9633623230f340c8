//! The options of every mining command: how to survive failures, and how long to search.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use purlin::{Error, ErrorKind, MiningOptions, Result};

use crate::job::Job;
use crate::options::Files;

#[derive(Args)]
#[command(next_help_heading = "Surviving failures")]
pub struct Survival {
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
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a number of seconds above 0")
}

impl Survival {
    pub fn refuse_as_output(&self, files: &Files) -> Result<()> {
        if let (Some(checkpoint), Some(output)) = (&self.checkpoint, &files.output)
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
        options
    }

    pub fn report_losses(&self, job: &mut Job) {
        if self.fault_tolerant {
            job.put("lost_ranks", job.context.lost_ranks());
        }
    }
}
