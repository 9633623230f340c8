//! For each of some links, the rows of the arcs that it accepts. The loops read them as they do the
//! replica's own.

use bytemuck::{Pod, Zeroable};

use super::hubs::Hubs;
use super::kinds::Kinds;
use super::pattern::link::Link;
use super::replica::Replica;
use crate::error::Result;
use crate::parallel::team::Team;
use crate::util::rows::Rows;

/// Each takes 4 bytes a vertex.
const LINKS_WITH_HUBS: usize = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Run {
    link: u32,
    len: u32,
    start: usize,
}

pub struct Relations {
    /// Each vertex's neighbours, link by link.
    neighbours: Vec<u32>,
    /// For each vertex, where those of each link that has any lie.
    runs: Rows<Run>,
    /// The links that accept each kind, ascending. The plain link 0 is left out.
    links_of_kinds: Rows<u16>,
    /// The share of all arcs that each link accepts.
    shares: Vec<f64>,
    /// Those of each link but the plain one, if they have been asked for.
    pub hubs: Vec<Hubs>,
}

impl Relations {
    /// The first of the `links` is the plain one.
    pub fn of_links(team: &Team, replica: &Replica, kinds: &Kinds, links: &[Link]) -> Result<Self> {
        let accepting = |facts| {
            let accepts = |&at: &u16| links[usize::from(at)].accepts(facts);
            Vec::from_iter((1..links.len() as u16).filter(accepts))
        };
        Self::new(team, replica, kinds, Rows::collect(kinds.facts().map(accepting))?, links.len())
    }

    /// Link i + 1 is an edge with the i-th label, in either direction.
    pub fn of_labels(team: &Team, replica: &Replica, kinds: &Kinds) -> Result<Self> {
        let accepting = kinds.facts().map(|facts| {
            let labelled = facts.iter().filter(|fact| (fact.label as usize) < kinds.labels.len());
            let mut links = Vec::from_iter(labelled.map(|fact| fact.label as u16 + 1));
            links.sort_unstable();
            links.dedup();
            links
        });
        Self::new(team, replica, kinds, Rows::collect(accepting)?, kinds.labels.len() + 1)
    }

    fn new(
        team: &Team,
        replica: &Replica,
        kinds: &Kinds,
        links_of_kinds: Rows<u16>,
        count: usize,
    ) -> Result<Self> {
        let keys_of = |v: usize| {
            let arcs = replica.rows.row(v).iter().zip(&kinds.of_arc[replica.rows.span(v)]);
            arcs.flat_map(|(&w, &kind)| {
                let links = links_of_kinds.row(kind as usize).iter();
                links.map(move |&link| u64::from(link) << 32 | u64::from(w))
            })
        };
        let mut keys = Rows::with_lengths(team, replica.rows.count(), |v| keys_of(v).count())?;
        keys.update(team, |v, row| {
            row.iter_mut().zip(keys_of(v)).for_each(|(slot, key)| *slot = key);
            row.sort_unstable();
        });
        let runs_of = |v: usize| keys.row(v).chunk_by(|a, b| a >> 32 == b >> 32);
        let mut runs = Rows::with_lengths(team, keys.count(), |v| runs_of(v).count())?;
        runs.update(team, |v, row| {
            let mut start = keys.offsets[v];
            for (run, keys) in row.iter_mut().zip(runs_of(v)) {
                *run = Run { link: (keys[0] >> 32) as u32, len: keys.len() as u32, start };
                start += keys.len();
            }
        });
        let (mut shares, arcs) = (vec![0.0; count], replica.rows.items.len() as f64);
        runs.items.iter().for_each(|run| shares[run.link as usize] += f64::from(run.len) / arcs);
        if replica.is_partitioned() {
            // Every rank must have the same shares, whichever rows it holds.
            shares.fill(0.0);
            for (links, &count) in links_of_kinds.iter().zip(&kinds.counts) {
                let share = count as f64 / replica.arcs().max(1) as f64;
                links.iter().for_each(|&link| shares[usize::from(link)] += share);
            }
        }
        let neighbours = keys.convert(team, |key| key as u32)?.items;
        Ok(Self { neighbours, runs, links_of_kinds, shares, hubs: Vec::new() })
    }

    /// With bit rows for the hubs in at most so many `bytes`, unless there are too many links.
    pub fn with_hubs(mut self, team: &Team, bytes: usize) -> Result<Self> {
        let (links, all) = (self.shares.len(), self.shares.iter().sum::<f64>());
        let of_link = |link: u16| {
            let bytes = (self.share(link) / all * bytes as f64) as usize;
            Hubs::new(team, self.runs.count(), bytes, |v| self.row(v, link))
        };
        if links <= LINKS_WITH_HUBS {
            self.hubs = (1..links as u16).map(of_link).collect::<Result<_>>()?;
        }
        Ok(self)
    }

    /// The neighbours of a held `vertex` by a `link` that is not the plain one, ascending.
    #[inline]
    pub fn row(&self, vertex: u32, link: u16) -> &[u32] {
        let runs = self.runs.row(vertex as usize);
        let found = runs.get(runs.partition_point(|run| run.link < link.into()));
        found
            .filter(|run| run.link == link.into())
            .map_or(&[], |run| &self.neighbours[run.start..][..run.len as usize])
    }

    /// Likewise for any row, given the `kinds` of its arcs.
    pub fn select(&self, row: &[u32], kinds: &[u32], link: u16) -> Vec<u32> {
        let accepted =
            row.iter().zip(kinds).filter(|(_, kind)| self.links_of(**kind).contains(&link));
        accepted.map(|(&w, _)| w).collect()
    }

    /// The links that accept an arc of this kind.
    #[inline]
    pub fn links_of(&self, kind: u32) -> &[u16] {
        self.links_of_kinds.row(kind as usize)
    }

    pub fn share(&self, link: u16) -> f64 {
        self.shares[usize::from(link)]
    }

    /// Whether no arc is accepted by both links, of which neither is the plain one.
    pub fn are_disjoint(&self, a: u16, b: u16) -> bool {
        !self.links_of_kinds.iter().any(|links| links.contains(&a) && links.contains(&b))
    }
}
