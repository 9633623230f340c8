//! `purlin scale`.

use std::path::PathBuf;

use purlin::{Aim, Fidelity, Fire, Graph, Result, ScaleMethod, ScaleOptions, Stitch};
use serde_json::{Value, json};

use crate::choice::Choice;
use crate::job::Job;
use crate::options::{GraphOutput, Input, Weights};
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
    /// Keep the graph's properties, grow it as networks grow, or run the published distributed forest fire
    #[arg(long, value_parser = METHODS, default_value = "preserve")]
    method: ScaleMethod,
    /// The same seed and rank count give the same file
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Also write each new id with its original
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Scale a directed graph as one, and do not drop its directions
    #[arg(long, conflicts_with = "undirected")]
    keep_directions: bool,
    #[command(flatten)]
    grow: Grow,
    #[command(flatten)]
    dff: Dff,
}

#[derive(clap::Args)]
#[command(next_help_heading = "With --method grow")]
struct Grow {
    /// The ten largest degrees grow as this power of the edge factor [default: 0.6]
    #[arg(long, value_name = "X")]
    hub_exponent: Option<f64>,
    /// Fit that and the edge factor to an earlier snapshot, read with the same options
    #[arg(long, value_name = "EARLIER")]
    like: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "With --method dff")]
struct Dff {
    /// Whether fire spreads from one worker to another [default: wild]
    #[arg(long, value_parser = FIRES)]
    fire: Option<Fire>,
    /// Which samples are joined [default: ring]
    #[arg(long, value_parser = STITCHES)]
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
    /// The most that a sample, and so the head, holds of the vertices [default: F up to 0.5, else about 0.25]
    #[arg(long, value_name = "SHARE")]
    sample_size: Option<f64>,
}

const METHODS: Choice<ScaleMethod> = Choice(&[
    ("preserve", ScaleMethod::Preserve),
    ("grow", ScaleMethod::Grow),
    ("dff", ScaleMethod::Dff),
]);
const FIRES: Choice<Fire> = Choice(&[("wild", Fire::Wild), ("halted", Fire::Halted)]);
const STITCHES: Choice<Stitch> =
    Choice(&[("ring", Stitch::Ring), ("random", Stitch::Random), ("none", Stitch::None)]);

impl Arguments {
    fn options(&self) -> ScaleOptions {
        let (mut options, dff) = (ScaleOptions::default(), &self.dff);
        (options.method, options.seed) = (self.method, self.seed);
        options.edge_factor = self.edge_factor;
        options.fire = dff.fire.unwrap_or(options.fire);
        options.stitch = dff.stitch.unwrap_or(options.stitch);
        (options.map, options.partition) = (self.map.clone(), dff.partition.clone());
        options.connectivity = dff.connectivity.unwrap_or(options.connectivity);
        options.burn_rate = dff.burn_rate.unwrap_or(options.burn_rate);
        options.round_steps = dff.round_steps.unwrap_or(options.round_steps);
        options.hub_exponent = self.grow.hub_exponent.unwrap_or(options.hub_exponent);
        (options.sample_size, options.keep_directions) = (dff.sample_size, self.keep_directions);
        options
    }

    /// The library cannot tell a default that was asked for from one that was not.
    fn note_unread(&self, job: &Job) {
        let (dff, is_dff) = (&self.dff, self.method == ScaleMethod::Dff);
        for (is_given, option) in [
            (dff.fire.is_some(), "--fire"),
            (dff.stitch.is_some(), "--stitch"),
            (dff.connectivity.is_some(), "--connectivity"),
            (dff.burn_rate.is_some(), "--burn-rate"),
            (dff.round_steps.is_some(), "--round-steps"),
        ] {
            job.unread(is_given && !is_dff, option, "only --method dff reads it");
        }
        let is_unread = is_dff && dff.connectivity.is_some() && dff.stitch == Some(Stitch::None);
        job.unread(is_unread, "--connectivity", "--stitch none adds no edges");
        let Grow { hub_exponent, like } = &self.grow;
        let is_grow = self.method == ScaleMethod::Grow;
        let only_grow = "only --method grow reads it";
        job.unread(hub_exponent.is_some() && !is_grow, "--hub-exponent", only_grow);
        job.unread(like.is_some() && !is_grow, "--like", only_grow);
        let is_unread = is_grow && like.is_some() && hub_exponent.and(self.edge_factor).is_some();
        job.unread(is_unread, "--like", "--edge-factor and --hub-exponent leave nothing to fit");
    }
}

fn to_json(fidelity: Fidelity) -> Value {
    let aim = |aim: Aim| json!({"goal": aim.goal, "result": aim.result});
    let mut all = json!({
        "mean_degree": aim(fidelity.mean_degree),
        "degree_ks": {"goal": 0.0, "result": fidelity.degree_ks},
        "clustering": aim(fidelity.clustering),
        "largest_component": aim(fidelity.largest_component),
    });
    if let Some(hubs) = fidelity.hub_degree {
        all["hub_degree"] = aim(hubs);
    }
    all
}

pub fn run(job: &mut Job, arguments: &Arguments) -> Result<()> {
    let (Arguments { input, output, factor, .. }, mut options) = (arguments, arguments.options());
    options.check(*factor)?;
    output.check_output(input)?;
    for other in arguments.dff.partition.iter().chain(&arguments.grow.like) {
        output.check_output(&input.with_path(other))?;
        options.map.iter().try_for_each(|map| shared::refuse_overwrite(other, map))?;
    }
    options.map.iter().try_for_each(|map| input.check_output(map))?;
    arguments.note_unread(job);
    let mut graph = job.read_to_copy(input, output)?;
    if !options.keep_directions {
        graph = job.drop_directions(&graph, "--keep-directions")?;
    }
    if options.method == ScaleMethod::Grow {
        if let Some(earlier) = &arguments.grow.like {
            // Fits to the earlier snapshot what the command line leaves open.
            let (context, reading) = (job.context, input.read_options(Weights::Ignores));
            let growth =
                job.reading(|| purlin::growth(&Graph::read(context, earlier, &reading)?, &graph))?;
            options.edge_factor.get_or_insert(factor.powf(growth.densification));
            options.hub_exponent = arguments.grow.hub_exponent.unwrap_or(growth.hub_exponent);
            job.put("densification", growth.densification);
        }
        job.put("edge_factor", options.edge_factor.unwrap_or(*factor));
        job.put("hub_exponent", options.hub_exponent);
    }
    let scaled = job.kernel(|| purlin::scale(&graph, *factor, &options, &output.path))?;
    job.put("output", json!({"vertices": scaled.vertices, "edges": scaled.edges}));
    job.put("fidelity", to_json(scaled.fidelity));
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
