//! What a caller asks of scaling.

use std::path::PathBuf;

use crate::error::{Result, ensure};
use crate::graph::{Graph, MAX_VERTICES};
use crate::util::random::fingerprint;

/// How to scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScaleMethod {
    /// Keep the degrees, the clustering and the components.
    #[default]
    Preserve,
    /// The published distributed forest fire, with a head and workers.
    Dff,
    /// Make the graph as it might be later: its hubs grow, and it densifies by the edge factor.
    Grow,
}

/// The options of [`scale`](crate::scale()). Those from `fire` on are for [`ScaleMethod::Dff`] alone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScaleOptions {
    /// The method.
    pub method: ScaleMethod,
    /// The same seed and rank count give the same file. The default is 1.
    pub seed: u64,
    /// The factor for the edges, if not that for the vertices. Not for [`ScaleMethod::Dff`].
    pub edge_factor: Option<f64>,
    /// With [`ScaleMethod::Grow`], the mean of the ten largest degrees grows as this power of the edge
    /// factor. The default is 0.6, and [`growth`](crate::growth()) fits it to a network.
    pub hub_exponent: f64,
    /// Whether a directed graph is scaled as one. By default its directions are dropped.
    pub keep_directions: bool,
    /// A file to write as well, with each new id and its original on a line.
    pub map: Option<PathBuf>,
    /// Whether fire spreads from one worker to another.
    pub fire: Fire,
    /// Which samples are joined.
    pub stitch: Stitch,
    /// The edges that stitching adds for each vertex. The default is 0.1.
    pub connectivity: f64,
    /// The share of a vertex's unburned neighbours that catch fire. The default is 0.7.
    pub burn_rate: f64,
    /// The spread steps between heartbeats. The default is 256.
    pub round_steps: u32,
    /// A METIS partition file that places the vertices: part i goes to worker i modulo the workers.
    pub partition: Option<PathBuf>,
    /// The most that a sample, and so the head, holds of the graph's vertices, as a share. By default
    /// a factor up to 0.5 is one sample, and a larger one is samples of about 0.25.
    pub sample_size: Option<f64>,
}

impl Default for ScaleOptions {
    fn default() -> Self {
        Self {
            method: ScaleMethod::default(),
            seed: 1,
            edge_factor: None,
            hub_exponent: 0.6,
            keep_directions: false,
            map: None,
            fire: Fire::default(),
            stitch: Stitch::default(),
            connectivity: 0.1,
            burn_rate: 0.7,
            round_steps: 256,
            partition: None,
            sample_size: None,
        }
    }
}

impl ScaleOptions {
    /// Refuses what is wrong whatever the graph, so that a caller can find out before reading one.
    pub fn check(&self, factor: f64) -> Result<()> {
        let edge_factor = self.edge_factor.unwrap_or(1.0);
        for (name, value) in [("factor", factor), ("edge factor", edge_factor)] {
            let is_positive = value > 0.0 && value.is_finite();
            ensure!(is_positive, Argument, "the {name} is {value}, not a positive number");
        }
        let fits = factor <= MAX_VERTICES as f64;
        ensure!(fits, Argument, "the factor {factor} is past the limit of {MAX_VERTICES} vertices");
        for (name, value) in [
            ("connectivity", self.connectivity),
            ("burn rate", self.burn_rate),
            ("hub exponent", self.hub_exponent),
        ] {
            let is_share = (0.0..=1.0).contains(&value);
            ensure!(is_share, Argument, "the {name} is {value}, not between 0 and 1");
        }
        ensure!(self.round_steps > 0, Argument, "a round needs at least one step");
        let share = self.sample_size.unwrap_or(1.0);
        let is_share = share > 0.0 && share <= 1.0;
        ensure!(is_share, Argument, "the sample size is {share}, not a share above 0 and up to 1");
        ensure!(
            self.method != ScaleMethod::Grow || factor.min(edge_factor) >= 1.0,
            Argument,
            "the grow method needs factors from 1 up; preserve scales down"
        );
        let dff = self.method == ScaleMethod::Dff;
        ensure!(!dff || self.edge_factor.is_none(), Argument, "the dff method has no edge factor");
        let can_place = dff || self.partition.is_none();
        ensure!(can_place, Argument, "only the dff method places the graph by a partition");
        Ok(())
    }

    /// Notes the options that differ from their defaults to no effect.
    pub(super) fn note_unread(&self, graph: &Graph) {
        let (context, method, usual) = (graph.context(), self.method, Self::default());
        let sets_connectivity = self.connectivity != usual.connectivity;
        for (is_set, option) in [
            (self.fire != usual.fire, "--fire"),
            (self.stitch != usual.stitch, "--stitch"),
            (sets_connectivity, "--connectivity"),
            (self.burn_rate != usual.burn_rate, "--burn-rate"),
            (self.round_steps != usual.round_steps, "--round-steps"),
            (self.sample_size.is_some(), "--sample-size"),
        ] {
            if is_set && method != ScaleMethod::Dff {
                context.add_note(format!("{option} is ignored: only --method dff reads it"));
            }
        }
        if method == ScaleMethod::Dff && sets_connectivity && self.stitch == Stitch::None {
            context.add_note("--connectivity is ignored: --stitch none adds no edges");
        }
        if method != ScaleMethod::Grow && self.hub_exponent != usual.hub_exponent {
            context.add_note("--hub-exponent is ignored: only --method grow reads it");
        }
        if self.keep_directions && !graph.is_directed() {
            context.add_note(
                "--keep-directions is ignored: the graph has none; --directed reads an edge list as arcs",
            );
        }
    }

    /// Collective.
    pub(super) fn require_same(&self, graph: &Graph) -> Result<()> {
        let choices = (self.method as u8, self.fire as u8, self.keep_directions);
        let files = (self.partition.is_some(), self.map.is_some());
        let reals = [self.burn_rate, self.edge_factor.unwrap_or(0.0), self.hub_exponent];
        let values = (choices, files, self.round_steps, self.seed, reals.map(f64::to_bits));
        graph.context().comm().require_same("a scaling option", fingerprint(&values))
    }
}

/// Whether fire spreads from one worker to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fire {
    /// After each round, burn requests go to the workers that own the vertices.
    #[default]
    Wild,
    /// A vertex across the border can burn, but the fire goes no further from it.
    Halted,
}

/// Which samples stitching joins. A single sample is joined to itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stitch {
    /// Each to the next, and the last to the first.
    #[default]
    Ring,
    /// Any two.
    Random,
    /// None.
    None,
}
