//! What is to be searched: the index of the candidates, and how the pattern's vertices constrain each other.

use std::ops::Range;

use super::filter::{Arcs, Candidates};
use super::index::Index;
use crate::error::Result;
use crate::mining::engine::clip;
use crate::mining::pattern::template::{Template, below};
use crate::mining::query::Query;
use crate::mining::reader::{Part, RowReader};
use crate::mining::scheduler::Scheduler;
use crate::util::bits::ones_of;

/// What constrains one real vertex, as sets of real vertices.
#[derive(Clone, Copy, Default)]
pub struct Ties {
    pub edges: u64,
    pub anti: u64,
    /// Those whose values must be larger than its own, and smaller, so that symmetry is broken.
    pub larger: u64,
    pub smaller: u64,
    /// Its twins, itself included. They are matched in ascending order.
    pub twins: u64,
    /// Those of them that only their order ties to each other, and that always have one domain.
    pub peers: u64,
    /// The vertices that must all be matched before it can be left to the tail.
    pub bonds: u64,
    /// Those with which it shares candidates, maybe through others.
    pub rivals: u64,
    /// With this many values, it cannot lose them all to its rivals.
    pub plenty: u32,
}

pub struct Space {
    pub index: Index,
    pub ties: Vec<Ties>,
    /// Each anti-vertex's anti-neighbours, and the vertices that have its label.
    forbidden: Vec<(u64, Range<u32>)>,
}

impl Space {
    /// Nothing if the filters leave no match. The template's real vertices come first.
    pub fn new(scheduler: &Scheduler, query: &Query, template: &Template) -> Result<Option<Self>> {
        let (arcs, width) = (Arcs::new(query, template), template.width());
        let Some(candidates) = Candidates::find(scheduler, &arcs, template)? else {
            return Ok(None);
        };
        let of_anti_vertex = |v: usize| (template.anti[v], query.range(template.labels[v]));
        let forbidden = Vec::from_iter((width..template.size()).map(of_anti_vertex));
        let symmetry = query.symmetry().expect("a template has one");
        let larger = symmetry.conditions();
        let of_vertex = |u: usize| {
            let twins = symmetry.twins().find(|class| class >> u & 1 == 1).expect("it has a class");
            let smaller =
                (0..width).filter(|&v| larger[v] >> u & 1 == 1).fold(0, |all, v| all | 1 << v);
            let (edges, anti) = (template.edges[u], template.anti[u] & below(width));
            // Only the first of a class can have conditions that the others lack.
            let is_peer =
                |&v: &usize| (edges | anti) & twins == 0 && (larger[u] | larger[v]) & !twins == 0;
            let peers = ones_of(twins).filter(is_peer).fold(1 << u, |all, v| all | 1 << v);
            // An anti-vertex can only be checked against a whole match.
            let itself = u64::from(!forbidden.is_empty()) << u;
            let bonds = (edges | anti | larger[u] | smaller) & !peers | itself;
            let rivals =
                candidates.lists[u].iter().fold(0, |all, &v| all | candidates.roles[v as usize]);
            let plenty = rivals.count_ones();
            Ties { edges, anti, larger: larger[u], smaller, twins, peers, bonds, rivals, plenty }
        };
        let mut ties = Vec::from_iter((0..width).map(of_vertex));
        for via in 0..width {
            let further = ties[via].rivals;
            ones_of(further).for_each(|v| ties[v].rivals |= further);
        }
        let index = Index::new(scheduler, &arcs, template, &candidates)?;
        Ok(Some(Self { index, ties, forbidden }))
    }

    /// Whether no vertex outside a whole match could be an anti-vertex.
    #[inline]
    pub fn avoids_the_forbidden(&self, reader: &RowReader, values: &[u32]) -> bool {
        let vertex = |value: u32| self.index.vertices[value as usize];
        self.forbidden.iter().all(|(ends, range)| {
            let row = |end: usize| {
                reader.row(vertex(values[end]), Part::Whole).part(|row| clip(row, range))
            };
            let rows = || ones_of(*ends).map(row);
            let shortest = rows().min_by_key(|row| row.len()).unwrap_or_default();
            let mut common =
                shortest.iter().filter(|v| rows().all(|row| row.binary_search(v).is_ok()));
            common.all(|&v| values.iter().any(|&value| vertex(value) == v))
        })
    }
}
