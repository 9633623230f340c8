//! `purlin scale`.

use std::path::PathBuf;

use clap::ValueEnum;
use purlin::{Result, ScaleMethod, ScaleOptions};
use serde_json::json;

use crate::job::Job;
use crate::options::{GraphOutput, Input};
use crate::shared;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: GraphOutput,
    /// The result has F times the vertices
    #[arg(long, value_name = "F")]
    factor: f64,
    /// The result has E times the edges [default: F]
    #[arg(long, value_name = "E")]
    edge_factor: Option<f64>,
    /// Keep the graph's properties, or run the published distributed forest fire
    #[arg(long, value_enum, default_value_t = Method::Preserve)]
    method: Method,
    /// The same seed and rank count give the same file
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Also write each new id with its original
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    #[command(flatten)]
    dff: Dff,
}

#[derive(clap::Args)]
#[command(next_help_heading = "With --method dff")]
struct Dff {
    /// Whether fire spreads from one worker to another [default: wild]
    #[arg(long, value_enum)]
    fire: Option<Fire>,
    /// Which samples are joined [default: ring]
    #[arg(long, value_enum)]
    stitch: Option<Stitch>,
    /// The edges that stitching adds for each vertex [default: 0.1]
    #[arg(long, value_name = "C")]
    connectivity: Option<f64>,
    /// The share of a vertex's unburned neighbours that catch fire [default: 0.7]
    #[arg(long, value_name = "SHARE")]
    burn_rate: Option<f64>,
    /// The spread steps between heartbeats [default: 256]
    #[arg(long, value_name = "N")]
    round_steps: Option<u32>,
    /// Place the vertices on the workers by this file from `purlin partition`, METIS or KaHIP
    #[arg(long, value_name = "FILE")]
    partition: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Preserve,
    Dff,
}

#[derive(Clone, Copy, ValueEnum)]
enum Fire {
    Wild,
    Halted,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stitch {
    Ring,
    Random,
    None,
}

impl Arguments {
    fn options(&self) -> ScaleOptions {
        let (mut options, dff) = (ScaleOptions::default(), &self.dff);
        options.method = match self.method {
            Method::Preserve => ScaleMethod::Preserve,
            Method::Dff => ScaleMethod::Dff,
        };
        options.fire = match dff.fire.unwrap_or(Fire::Wild) {
            Fire::Wild => purlin::Fire::Wild,
            Fire::Halted => purlin::Fire::Halted,
        };
        options.stitch = match dff.stitch.unwrap_or(Stitch::Ring) {
            Stitch::Ring => purlin::Stitch::Ring,
            Stitch::Random => purlin::Stitch::Random,
            Stitch::None => purlin::Stitch::None,
        };
        (options.seed, options.edge_factor) = (self.seed, self.edge_factor);
        (options.map, options.partition) = (self.map.clone(), dff.partition.clone());
        options.connectivity = dff.connectivity.unwrap_or(options.connectivity);
        options.burn_rate = dff.burn_rate.unwrap_or(options.burn_rate);
        options.round_steps = dff.round_steps.unwrap_or(options.round_steps);
        options
    }

    /// The library cannot tell a default that was asked for from one that was not.
    fn note_unread(&self, job: &Job) {
        let (dff, is_dff) = (&self.dff, matches!(self.method, Method::Dff));
        for (is_given, option) in [
            (dff.fire.is_some(), "--fire"),
            (dff.stitch.is_some(), "--stitch"),
            (dff.connectivity.is_some(), "--connectivity"),
            (dff.burn_rate.is_some(), "--burn-rate"),
            (dff.round_steps.is_some(), "--round-steps"),
        ] {
            job.unread(is_given && !is_dff, option, "only --method dff reads it");
        }
        let is_unread =
            is_dff && dff.connectivity.is_some() && matches!(dff.stitch, Some(Stitch::None));
        job.unread(is_unread, "--connectivity", "--stitch none adds no edges");
    }
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let (Arguments { input, output, factor, .. }, options) = (arguments, arguments.options());
    options.check(*factor)?;
    output.refuse_overwrite(input)?;
    if let Some(partition) = &options.partition {
        output.refuse_overwrite(&input.with_path(partition))?;
        options.map.iter().try_for_each(|map| shared::refuse_overwrite(partition, map))?;
    }
    options.map.iter().try_for_each(|map| input.refuse_overwrite(map))?;
    arguments.note_unread(job);
    // The library says that a scaled graph has no labels.
    job.ignores_labels = None;
    let graph = job.read_without_direction(input)?;
    let scaled = job.kernel(|| purlin::scale(&graph, *factor, &options, &output.path))?;
    job.put("output", json!({"vertices": scaled.vertices, "edges": scaled.edges}));
    if let Some(seconds) = scaled.dff_seconds {
        let phases = json!({
            "loading": seconds.loading,
            "spreading": seconds.spreading,
            "burn_requests": seconds.burn_requests,
            "heartbeats": seconds.heartbeats,
            "waiting": seconds.waiting,
            "stitching": seconds.stitching,
        });
        job.put("dff_seconds", phases);
    }
    Ok(())
}
