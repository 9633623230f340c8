//! How close a scaled graph is to its goal, measured without holding it.

use std::cell::OnceCell;

use bytemuck::{Pod, Zeroable};

use super::degrees::{Stretch, hub_degree};
use super::wedges;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::io::output::subject::{Detail, Slabs, Visit};
use crate::kernels::compare::histogram::{Counts, Histogram};
use crate::kernels::components::components;

/// The errors that get a note: relative in the mean degree and the clustering, and else absolute.
const MEAN_DEGREE_WITHIN: f64 = 0.03;
const DEGREES_WITHIN: f64 = 0.05;
const CLUSTERING_WITHIN: f64 = 0.1;
const LARGEST_WITHIN: f64 = 0.05;
const HUBS_WITHIN: f64 = 0.15;

/// A property of a scaled graph.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aim {
    /// What it should be.
    pub goal: f64,
    /// What it is.
    pub result: f64,
}

/// How close a scaled graph is to its goal, ignoring directions. If it is far, there is a note too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fidelity {
    /// Twice the edges over the vertices.
    pub mean_degree: Aim,
    /// The Kolmogorov-Smirnov distance of the degrees from the original's, as the edge factor
    /// stretches those.
    pub degree_ks: f64,
    /// The mean local clustering coefficient, estimated from 32,768 wedges.
    pub clustering: Aim,
    /// The share of the vertices that are in the largest component.
    pub largest_component: Aim,
    /// For [`Grow`](crate::ScaleMethod::Grow), the mean of the ten largest degrees.
    pub hub_degree: Option<Aim>,
}

/// What is compared.
pub struct Profile {
    pub degrees: Histogram,
    pub clustering: f64,
    /// The share of the vertices in the largest component.
    pub largest: f64,
}

impl Profile {
    /// Collective.
    pub fn of(graph: &Graph, seed: u64) -> Result<Self> {
        Ok(Self {
            degrees: Histogram::of_degrees(graph)?,
            clustering: wedges::mean_clustering(graph, wedges::DRAWS, seed, |_| 0)?,
            largest: components(graph)?.largest() as f64 / graph.vertex_count().max(1) as f64,
        })
    }
}

/// A result's figures, in a form that one rank can tell the others.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Figures {
    mean_degree: f64,
    degree_ks: f64,
    clustering: f64,
    largest: f64,
    hub_degree: f64,
}

pub struct Ideal {
    profile: Profile,
    mean_degree: f64,
    pub hub_degree: Option<f64>,
    /// Whether errors may be twice as large, since the result is not meant to be just like the original.
    pub is_loose: bool,
}

impl Ideal {
    /// Collective. Like `graph`, but for the `stretch` of its degrees.
    pub fn new(graph: &Graph, stretch: Stretch, seed: u64) -> Result<Self> {
        let mut profile = Profile::of(graph, seed)?;
        let (mean_degree, is_loose) =
            (profile.degrees.mean() * stretch.factor, stretch.factor != 1.0);
        if is_loose {
            (profile.degrees, profile.clustering) =
                stretch.apply(graph, &profile.degrees, profile.clustering, seed)?;
        }
        Ok(Self { profile, mean_degree, hub_degree: None, is_loose })
    }

    pub fn figures_of(&self, result: &Profile) -> Figures {
        Figures {
            mean_degree: result.degrees.mean(),
            degree_ks: result.degrees.distance(&self.profile.degrees),
            clustering: result.clustering,
            largest: result.largest,
            hub_degree: hub_degree(result.degrees.descending()),
        }
    }

    pub fn fidelity(&self, figures: Figures) -> Fidelity {
        Fidelity {
            mean_degree: Aim { goal: self.mean_degree, result: figures.mean_degree },
            degree_ks: figures.degree_ks,
            clustering: Aim { goal: self.profile.clustering, result: figures.clustering },
            largest_component: Aim { goal: self.profile.largest, result: figures.largest },
            hub_degree: self.hub_degree.map(|goal| Aim { goal, result: figures.hub_degree }),
        }
    }

    /// Each way in which a result is far off, in words.
    pub fn misses(&self, fidelity: &Fidelity) -> Vec<String> {
        let leeway = if self.is_loose { 2.0 } else { 1.0 };
        let miss = |name: &str, Aim { goal, result }, within: f64| {
            let is_far = (result - goal).abs() > leeway * within;
            is_far.then(|| format!("{name} is {result:.3}, not {goal:.3}"))
        };
        let &Fidelity { mean_degree, degree_ks, clustering, largest_component, hub_degree } =
            fidelity;
        let misses = [
            miss("the mean degree", mean_degree, MEAN_DEGREE_WITHIN * mean_degree.goal),
            (degree_ks > leeway * DEGREES_WITHIN)
                .then(|| format!("the degrees are at a KS distance of {degree_ks:.3}")),
            // Near 0, a relative error would mean nothing.
            miss("the clustering", clustering, CLUSTERING_WITHIN * clustering.goal.max(0.05)),
            miss("the share of the largest component", largest_component, LARGEST_WITHIN),
            hub_degree.and_then(|hubs| miss("the hubs' degree", hubs, HUBS_WITHIN * hubs.goal)),
        ];
        misses.into_iter().flatten().collect()
    }
}

/// Collective. Notes if a directed `sample` of `source`, which should have its mean degree, is far from
/// its in-degrees, its out-degrees or its share of mutual arcs.
pub fn note_directions(source: &Graph, sample: &Graph) -> Result<()> {
    if !source.is_directed() || sample.edge_count() == 0 {
        return Ok(());
    }
    let distance = |a: &Graph, b: &Graph| {
        Ok::<_, crate::Error>(Histogram::of_degrees(a)?.distance(&Histogram::of_degrees(b)?))
    };
    let (out, incoming) =
        (distance(source, sample)?, distance(&source.reversed()?, &sample.reversed()?)?);
    let mutual_share = |graph: &Graph| {
        let both_ways = graph.underlying_without_note()?.arc_count() as f64;
        Ok::<_, crate::Error>(2.0 - both_ways / graph.arc_count().max(1) as f64)
    };
    let (goal, mutual) = (mutual_share(source)?, mutual_share(sample)?);
    if out.max(incoming).max((mutual - goal).abs()) > 2.0 * DEGREES_WITHIN {
        source.context().add_note(format!(
            "the scaled graph's directions are far from their goal: the KS distance is {incoming:.3} for \
             in-degrees and {out:.3} for out-degrees, and {mutual:.3} of the arcs are mutual, for {goal:.3}"
        ));
    }
    Ok(())
}

/// Slabs whose degrees are counted when they first go by.
pub struct Counted<'a> {
    slabs: &'a dyn Slabs,
    degrees: OnceCell<Histogram>,
}

impl<'a> Counted<'a> {
    pub fn new(slabs: &'a dyn Slabs) -> Self {
        Self { slabs, degrees: OnceCell::new() }
    }

    pub fn degrees(&self) -> Histogram {
        self.degrees.get().expect("the slabs have been written").clone()
    }
}

impl Slabs for Counted<'_> {
    fn context(&self) -> &Context {
        self.slabs.context()
    }

    fn vertex_count(&self) -> usize {
        self.slabs.vertex_count()
    }

    fn arc_count(&self) -> Option<usize> {
        self.slabs.arc_count()
    }

    fn for_each(&self, detail: Detail, visit: Visit) -> Result<()> {
        if self.degrees.get().is_some() {
            return self.slabs.for_each(detail, visit);
        }
        let mut counts = Counts::default();
        self.slabs.for_each(detail, &mut |first, rows| {
            counts.add_lengths(self.context().team(), rows);
            visit(first, rows)
        })?;
        _ = self.degrees.set(counts.combine(self.context().comm())?);
        Ok(())
    }
}
