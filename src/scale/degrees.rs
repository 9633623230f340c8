//! The degrees that a graph should have once its edges are multiplied, and those of its hubs.

use crate::error::Result;
use crate::graph::Graph;
use crate::kernels::compare::histogram::Histogram;
use crate::util::random::Random;

/// The *hub degree* of a graph is the mean of this many of its largest degrees.
pub const HUBS: usize = 10;

/// In a growing network, edges come a little faster than in proportion to a vertex's degree.
const PREFERENCE: f64 = 1.2;

/// From degrees that descend.
pub fn hub_degree(descending: impl Iterator<Item = u64>) -> f64 {
    let (count, sum) = descending.take(HUBS).fold((0, 0), |so_far, d| (so_far.0 + 1, so_far.1 + d));
    sum as f64 / f64::from(count.max(1))
}

/// A change of the mean degree.
#[derive(Clone, Copy)]
pub struct Stretch {
    /// The mean degree is multiplied by this.
    pub factor: f64,
    /// A vertex's share of any new edges goes with this power of its degree.
    preference: f64,
}

impl Stretch {
    pub fn even(factor: f64) -> Self {
        Self { factor, preference: 1.0 }
    }

    /// As a network grows, and as far as that leaves the hubs within `hub_factor` times their degree.
    pub fn growing(factor: f64, degrees: &Histogram, hub_factor: f64) -> Self {
        let hub = hub_degree(degrees.descending());
        let with =
            |twentieths: u8| Self { factor, preference: PREFERENCE - f64::from(twentieths) / 20.0 };
        let fits = |stretch: &Self| {
            stretch.rate(degrees) * hub.powf(stretch.preference) <= (hub_factor - 1.0) * hub
        };
        (0..24).map(with).find(fits).unwrap_or(Self { factor, preference: 0.0 })
    }

    /// The mean gain of a vertex of degree 1.
    fn rate(self, degrees: &Histogram) -> f64 {
        let shares = degrees.sum(|degree| degree.powf(self.preference) * degree.min(1.0));
        (self.factor - 1.0) * degrees.sum(|degree| degree) / shares.max(1.0)
    }

    /// Collective. Given the `degrees` and the mean `clustering` of `graph`, those that it should then
    /// have. The clustering stays the same among the vertices that have a wedge.
    pub fn apply(
        self,
        graph: &Graph,
        degrees: &Histogram,
        clustering: f64,
        seed: u64,
    ) -> Result<(Histogram, f64)> {
        let own = self.degrees(graph, seed)?.into_iter().map(|degree| degree as usize);
        let stretched = Histogram::new(graph.context().comm(), own)?;
        let [before, after] = [degrees, &stretched].map(|degrees| 1.0 - degrees.below(2));
        Ok((stretched, clustering * if before > 0.0 { after / before } else { 1.0 }))
    }

    /// Collective. A seeded new degree for each own vertex. Gains scatter as in a Yule process, where
    /// each end of an edge draws new ones, and those draw more. No vertex loses its last edge.
    pub fn degrees(self, graph: &Graph, seed: u64) -> Result<Vec<u32>> {
        let (rows, first) = (graph.rows(), graph.ranges().own().start);
        let gains = self.factor > 1.0;
        let rate = if gains { self.rate(&Histogram::of_degrees(graph)?) } else { 0.0 };
        graph.context().team().tabulate(rows.count(), |local| {
            let (degree, mut random) =
                (rows.degree(local) as f64, Random::new(seed, (first + local) as u64));
            let goal = match gains && degree > 0.0 {
                true => degree + gain(degree, rate * degree.powf(self.preference - 1.0), random),
                false => (degree * self.factor + random.unit()).max(degree.min(1.0)),
            };
            goal as u32
        })
    }
}

/// The sum of `degree` geometric draws with this `mean`. A long sum is taken to be normal.
fn gain(degree: f64, mean: f64, mut random: Random) -> f64 {
    if degree > 16.0 {
        let normal = (0..12).map(|_| random.unit()).sum::<f64>() - 6.0;
        return (degree * mean + normal * (degree * mean * (1.0 + mean)).sqrt()).round().max(0.0);
    }
    let steepness = (mean / (1.0 + mean)).ln();
    (0..degree as u32).map(|_| ((1.0 - random.unit()).ln() / steepness).floor()).sum()
}
