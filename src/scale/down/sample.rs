//! The subgraph that a burned region induces.

use std::rc::Rc;

use super::burn::Burned;
use crate::error::Result;
use crate::graph::halo::Halo;
use crate::graph::ids::{Ids, Vertices};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, Origin};
use crate::util::memory;
use crate::util::rows::Rows;

pub struct Sample {
    /// A subgraph, with the original's ids and owners.
    pub graph: Graph,
    halo: Rc<Halo>,
    /// For each vertex that the original knows here, its number in the sample or [`Vertex::NONE`].
    numbers: Vec<Vertex>,
}

impl Sample {
    /// Collective. The subgraph of the chosen vertices, and the fire's sources in its numbering.
    pub fn induce(graph: &Graph, burned: &Burned) -> Result<(Self, Vec<Vertex>)> {
        let (context, rows, halo) = (graph.context(), graph.rows(), graph.halo()?);
        let team = context.team();
        let chosen =
            team.filter_map(rows.count(), |local| burned.chosen[local].then_some(local))?;
        let ranges = Ranges::from_count(context.comm(), chosen.len())?;
        let numbers = halo.renumber(context, &chosen, &ranges)?;

        let number = renumbering(&halo, &numbers);
        let mut inside =
            Rows::with_lengths(team, chosen.len(), |at| burned.degrees[chosen[at]] as usize)?;
        inside.update(team, |at, row| {
            let kept = rows.row(chosen[at]).iter().copied().filter_map(number);
            row.iter_mut().zip(kept).for_each(|(slot, neighbour)| *slot = neighbour);
        });
        let first = ranges.own().start;
        // A vertex whose source was taken out by smoothing becomes its own.
        let sources = team.tabulate(chosen.len(), |at| match burned.sources[chosen[at]] {
            Vertex::NONE => Vertex::NONE,
            source => number(source).unwrap_or(Vertex::new(first + at)),
        })?;
        let id = |&local: &usize| graph.vertices().own_id(local);
        let ids = match graph.vertices().names() {
            Some(names) => Ids::Named(Rows::collect(chosen.iter().map(|&local| names.row(local)))?),
            None => Ids::Listed(memory::collect(chosen.iter().map(id))?),
        };
        let vertices = Rc::new(Vertices::new(context, ranges, ids));
        let graph = Graph::from_rows(vertices, inside, false, Origin::default())?;
        Ok((Self { graph, halo, numbers }, sources))
    }

    /// The own vertices of the original that are in the sample.
    pub fn locals(&self) -> Result<Vec<usize>> {
        let numbers = &self.numbers[self.halo.own()];
        let team = self.graph.context().team();
        team.filter_map(numbers.len(), |local| numbers[local].existing().map(|_| local))
    }

    /// The ids that the sample's own vertices have in the `original`.
    pub fn original_ids(&self, original: &Graph) -> Result<Vec<u64>> {
        memory::collect(self.locals()?.into_iter().map(|local| original.vertices().own_id(local)))
    }

    /// Each vertex of the sample that is known here, ascending, and its number in the original.
    pub fn known_originals(&self) -> Result<impl Iterator<Item = [Vertex; 2]>> {
        let pairs = self.numbers.iter().zip(self.halo.vertices(self.graph.context().team())?);
        Ok(pairs.filter_map(|(number, original)| Some([number.existing()?, original])))
    }

    /// Gives the number in the sample of an own vertex of the original, or of a neighbour of one.
    pub fn renumbering(&self) -> impl Fn(Vertex) -> Option<Vertex> + Copy + Sync {
        renumbering(&self.halo, &self.numbers)
    }
}

fn renumbering(halo: &Halo, numbers: &[Vertex]) -> impl Fn(Vertex) -> Option<Vertex> + Copy + Sync {
    |vertex| numbers[halo.index(vertex)].existing()
}
