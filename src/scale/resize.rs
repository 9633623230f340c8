//! The steps of `preserve` and `grow`: shape a *base* that has the result's mean degree, and lift it.

use super::degrees::{Stretch, hub_degree};
use super::densify::{Densified, densify};
use super::down::shrink;
use super::fidelity::{Counted, Ideal, Profile};
use super::map::{append_map, create_map};
use super::options::ScaleMethod;
use super::request::{Destination, Request, Scaled};
use super::up::{Grown, Lift};
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::io::output::Output;
use crate::io::output::field::Kind;
use crate::io::output::model::Model;
use crate::io::output::subject::Subject;
use crate::kernels::compare::histogram::Histogram;
use crate::kernels::derived::inherit;
use crate::util::memory;

/// The result itself, or the graph that is copied.
struct Base {
    densified: Densified,
    /// The vertex of the source that each own one is.
    originals: Vec<Vertex>,
    /// Whether it has just the source's vertices and edges.
    is_unchanged: bool,
}

/// Collective.
pub(super) fn resize(request: &Request, to: Destination) -> Result<Scaled> {
    let &Request { ref source, factor, vertices, options } = request;
    let graph = source.underlying_without_note()?;
    let edge_factor = options.edge_factor.unwrap_or(factor);
    let (mut stretch, mut hubs) = (Stretch::even(edge_factor / factor), None);
    if options.method == ScaleMethod::Grow {
        let (degrees, hub_factor) =
            (Histogram::of_degrees(&graph)?, edge_factor.powf(options.hub_exponent));
        stretch = Stretch::growing(stretch.factor, &degrees, hub_factor);
        hubs = Some(hub_factor * hub_degree(degrees.descending()));
    }
    let keeps_ids = vertices <= graph.ranges().vertices();
    let map = create_map(graph.context(), options, Kind::of_ids(graph.vertices())?, keeps_ids)?;
    let base = shape(request, &graph, stretch)?;
    let mut ideal = Ideal::new(&graph, stretch, options.seed)?;
    (ideal.hub_degree, ideal.is_loose) = (hubs, ideal.is_loose || hubs.is_some());
    let (edges, profile) = match keeps_ids {
        true => deliver_base(request, &base, to, map)?,
        false => {
            let grown = hubs.map(|hub_degree| Grown { hub_degree, original: &graph });
            deliver_lift(request, base, grown, to, map)?
        }
    };
    let figures = ideal.figures_of(&profile);
    Ok(request.conclude(edges, ideal, figures))
}

/// Collective. The base, from the source's undirected `graph`.
fn shape(request: &Request, graph: &Graph, stretch: Stretch) -> Result<Base> {
    let (ranges, options) = (graph.ranges(), request.options);
    let (all, shaped) = (ranges.vertices(), request.vertices.min(ranges.vertices()));
    let edges = graph.edge_count() as f64 * stretch.factor * shaped as f64 / all.max(1) as f64;
    let edges = edges.round() as usize;
    // Drawing new edges at random would crawl in a graph that is nearly complete.
    let half_of_pairs = shaped as f64 * (shaped as f64 - 1.0) / 4.0;
    let only_thins = shaped == all && stretch.factor <= 1.0;
    ensure!(
        options.edge_factor.is_none() || only_thins || edges as f64 <= half_of_pairs,
        Argument,
        "the edge factor asks to join more than half of all pairs of vertices"
    );
    let (mut base, mut originals) = (graph.clone(), ranges.list_own(graph.context().team())?);
    if shaped < all || edges < graph.edge_count() as usize {
        let sample = shrink(graph, shaped, edges, options.seed)?;
        originals = memory::collect(sample.locals()?.into_iter().map(|local| originals[local]))?;
        base = sample.graph;
    }
    // Without an edge factor, a sample stays a subgraph even if it lacks edges.
    let wanted = if options.edge_factor.is_some() { edges } else { 0 };
    let copies = (request.vertices as f64 / all.max(1) as f64).max(1.0);
    let densified = densify(base, wanted, stretch, copies, options.seed)?;
    let is_unchanged = shaped == all && edges == graph.edge_count() as usize;
    Ok(Base { densified, originals, is_unchanged })
}

impl Base {
    /// Collective. With the directions, labels and weights of the source.
    fn laden(&self, Request { source, options, .. }: &Request) -> Result<Graph> {
        let bare = self.densified.graph.clone();
        match self.is_unchanged {
            _ if source.is_bare() => Ok(bare),
            true => Ok(source.clone()),
            false => inherit::everything(bare, source, &self.originals, options.seed),
        }
    }
}

/// Collective. Gives the number of edges, and what they are like.
fn deliver_base(
    request: &Request,
    base: &Base,
    mut to: Destination,
    mut map: Option<Output>,
) -> Result<(u64, Profile)> {
    let (graph, source) = (&base.densified.graph, &request.source);
    map.iter_mut().try_for_each(|map| append_map(map, graph, None))?;
    let subject = Subject::Whole(match &mut to {
        Destination::File(_) => {
            let laden = base.laden(request)?;
            request.check_directions(&laden).map(|()| laden)?
        }
        Destination::Memory(draft) => {
            let first = source.ranges().own().start;
            let ids =
                base.originals.iter().map(|own| source.vertices().own_id(own.offset_from(first)));
            draft.add_originals(graph.ranges().own().start, &memory::collect(ids)?)?;
            draft.keeps_ids = true;
            graph.clone()
        }
    });
    let profile = Profile::of(graph, request.options.seed)?;
    Output::finish_all(to.take(&subject)?.into_iter().chain(map).collect())?;
    Ok((subject.edge_count()?, profile))
}

/// Collective. Likewise.
fn deliver_lift(
    request: &Request,
    base: Base,
    grown: Option<Grown>,
    mut to: Destination,
    mut map: Option<Output>,
) -> Result<(u64, Profile)> {
    let (laden, Densified { graph, near }) = (base.laden(request)?, base.densified);
    drop(base.originals);
    let lift = Lift::new(&graph, near, request.vertices, grown, request.options.seed)?;
    map.iter_mut().try_for_each(|map| lift.append_map(map))?;
    let model = match &mut to {
        Destination::File(_) if laden.is_bare() => None,
        Destination::File(_) => Some(Model { graph: laden, originals: lift.originals()?.into() }),
        Destination::Memory(draft) => {
            draft.source = laden;
            lift.add_originals(draft).map(|()| None)?
        }
    };
    let (clustering, counted) = (lift.clustering()?, Counted::new(&lift));
    let subject = Subject::streamed(&counted, model);
    Output::finish_all(to.take(&subject)?.into_iter().chain(map).collect())?;
    let edges = subject.edge_count()?;
    Ok((edges, Profile { degrees: counted.degrees(), clustering, largest: lift.largest }))
}
