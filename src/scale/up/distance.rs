//! Finds how many edges a lift should rewire, by measuring its distances.
//!
//! No lift has shorter distances than its base, and more rewiring brings them closer. But it also
//! undoes short cycles, so the least that does nearly as well as all is chosen.

use super::Lift;
use super::hubs::Hub;
use super::ring::close_ring;
use super::search::{Candidate, MOST_COPIES, search};
use super::wiring::{LOOSE, Wiring};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::io::output::subject::Slabs;
use crate::kernels::compare::mean_distance;
use crate::kernels::components::components;

/// Distances up to this many times the base's are close enough to try rewiring less.
const CLOSE: f64 = 1.1;
/// Beyond this, edges in triangles are rewired too, at a small cost in clustering.
const TOO_FAR: f64 = 1.25;
/// Rewiring up to one in this many of the edges undoes few cycles, and is not worth more searches.
const FEW: usize = 32;

/// Where the lift is searched from.
struct Baseline {
    sources: Vec<Vertex>,
    /// The base's mean distance from them.
    distance: f64,
    /// The copies of the vertices in their component.
    reachable: usize,
}

/// What searches of a wiring have found.
#[derive(Clone, Copy)]
struct Trial {
    wiring: Wiring,
    /// The most vertices that one has reached.
    reached: usize,
    /// The mean distance over the base's. It is infinite if the copies have come apart.
    stretch: f64,
}

impl Lift<'_> {
    /// Collective. Sets the wiring, and measures the largest component. Distances are close only if they are
    /// no longer than those of `level_with`, which has the base's vertices.
    pub(super) fn choose_wiring(&mut self, level_with: Option<&Graph>) -> Result<()> {
        let (base, baseline) = (self.base, self.baseline()?);
        // Searches see only so many copies, and cannot tell if more are connected.
        let is_searched_whole = self.whole <= MOST_COPIES;
        let mut has_cycle =
            is_searched_whole || close_ring(base, &mut self.flags, baseline.sources[0])?;
        let mut best = self.try_wiring(&baseline, Wiring::ALL_LOOSE)?;
        let level = level_with.map(|graph| mean_distance(graph, &baseline.sources)).transpose()?;
        let level = level.map(|level| level / baseline.distance);
        // A growing network gives up a little more clustering to keep its distances.
        let too_far = level.map_or(TOO_FAR, |level| level.clamp(CLOSE, TOO_FAR));
        for &tight in if level.is_some() { &[7, 5][..] } else { &[12, 9, 7] } {
            if best.stretch > too_far {
                let tried = self.try_wiring(&baseline, Wiring { tight, ..best.wiring })?;
                best = if tried.stretch < 0.95 * best.stretch { tried } else { best };
            }
        }
        if best.reached < baseline.reachable && is_searched_whole {
            has_cycle = close_ring(base, &mut self.flags, baseline.sources[0])?;
            best = self.try_wiring(&baseline, best.wiring)?;
        }
        let flags = &self.flags;
        let loose = base.context().team().sum(flags.len(), |arc| usize::from(flags[arc] & LOOSE));
        let has_many_loose = FEW * base.context().comm().sum(loose)? > base.arc_count();
        if has_many_loose && best.stretch <= TOO_FAR && best.wiring.tight == Wiring::ALL_LOOSE.tight
        {
            let close = level.map_or(CLOSE, |level| level.min(CLOSE));
            best = self.rewire_less(&baseline, best, close.max(1.02 * best.stretch))?;
        }
        let unsearched = (self.whole - self.whole.min(MOST_COPIES)) * base.ranges().vertices();
        let is_connected = 2 * best.reached > baseline.reachable;
        let among = self.vertex_count() - if is_connected { unsearched } else { 0 };
        (self.wiring, self.largest) = (best.wiring, best.reached as f64 / among as f64);
        if !has_cycle && 2 * baseline.reachable > self.vertex_count() - unsearched {
            base.context().add_note(
                "the largest component is a tree, so its copies cannot be connected; \
                 an --edge-factor above the --factor gives it cycles",
            );
        }
        Ok(())
    }

    /// Collective.
    fn baseline(&self) -> Result<Baseline> {
        let (base, found) = (self.base, components(self.base)?);
        // The ratio from one source is steady in a large graph.
        let sources =
            found.sample_largest(if base.arc_count() < 1 << 22 { 3 } else { 1 }, self.seed)?;
        let (giant, label) = (found.largest() as usize, found.largest_label()?);
        let (labels, first) = (found.into_labels(), base.ranges().own().start);
        let sampled = self.sample.as_ref().map_or(0, |sample| {
            let number = sample.renumbering();
            let counts =
                |at: usize| labels[at] == label && number(Vertex::new(first + at)).is_some();
            base.context().team().sum(labels.len(), |at| counts(at).into())
        });
        let reachable = self.whole.min(MOST_COPIES) * giant + base.context().comm().sum(sampled)?;
        Ok(Baseline { distance: mean_distance(base, &sources)?.max(1.0), sources, reachable })
    }

    /// Collective.
    fn try_wiring(&self, baseline: &Baseline, wiring: Wiring) -> Result<Trial> {
        let (base, whole, reachable) = (self.base, self.whole.min(MOST_COPIES), baseline.reachable);
        base.context().report("measuring distances", 0, 0)?;
        let (all, mut hubs) = (self.whole, None);
        if let Some(own) = &self.hubs {
            let set = |hub: Hub| {
                hub.among(all, whole).members(whole).fold(0, |set, copy| set | 1 << copy)
            };
            let taken = base.context().team().tabulate(own.known.len(), |at| set(own.known[at]))?;
            hubs = Some((own, taken));
        }
        let width = (whole + usize::from(self.sample.is_some())).next_power_of_two();
        let lift = Candidate { base, arcs: self.arcs(whole, wiring), width, reachable, hubs };
        let [mut most, mut pairs, mut total] = [0; 3];
        for &source in &baseline.sources {
            let [reached, depths] = search(&lift, source)?;
            [most, pairs, total] = [most.max(reached), pairs + reached, total + depths];
        }
        let stretch = total as f64 / pairs as f64 / baseline.distance;
        let stretch = if 100 * most < 99 * reachable { f64::INFINITY } else { stretch };
        Ok(Trial { wiring, reached: most, stretch })
    }

    /// Collective. The least rewiring that reaches as much as `all`, within a stretch.
    fn rewire_less(&self, baseline: &Baseline, all: Trial, within: f64) -> Result<Trial> {
        // Each step rewires a quarter as much, down to one edge. A search costs a pass, so bisect.
        let most_steps = self.base.edge_count().next_power_of_two().ilog2().div_ceil(2);
        let (mut close, mut far, mut least) = (0, most_steps + 1, all);
        while far - close > 1 {
            let steps = close.midpoint(far);
            let tried =
                self.try_wiring(baseline, Wiring { loose: 2 * steps as u8, ..all.wiring })?;
            if tried.stretch > within || tried.reached < all.reached {
                far = steps;
            } else {
                (close, least) = (steps, tried);
            }
        }
        Ok(least)
    }
}
