//! For each of some links, the rows of the arcs that it accepts. The loops read them as they do the
//! replica's own.

use super::kinds::Kinds;
use super::pattern::link::Link;
use super::replica::Replica;
use crate::error::Result;
use crate::util::rows::Rows;
use crate::util::team::Team;

pub struct Relations {
    /// Each vertex's neighbours, link by link.
    rows: Rows,
    /// It runs alongside them.
    links: Vec<u16>,
    /// The links that accept each kind, ascending. The plain link 0 is left out.
    links_of_kinds: Rows<u16>,
    /// The share of all arcs that each link accepts.
    shares: Vec<f64>,
}

impl Relations {
    /// The first of the `links` is the plain one.
    pub fn of_links(team: &Team, replica: &Replica, kinds: &Kinds, links: &[Link]) -> Result<Self> {
        let accepting = |facts| {
            Vec::from_iter(
                (1..links.len() as u16).filter(|&at| links[usize::from(at)].accepts(facts)),
            )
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
        let links = team.tabulate(keys.items.len(), |at| (keys.items[at] >> 32) as u16)?;
        let (mut shares, arc) = (vec![0.0; count], 1.0 / replica.rows.items.len().max(1) as f64);
        links.iter().for_each(|&link| shares[usize::from(link)] += arc);
        Ok(Self { rows: keys.convert(team, |key| key as u32)?, links, links_of_kinds, shares })
    }

    /// The neighbours of `vertex` by a `link` that is not the plain one, ascending.
    #[inline]
    pub fn row(&self, vertex: u32, link: u16) -> &[u32] {
        let (row, links) =
            (self.rows.row(vertex as usize), &self.links[self.rows.span(vertex as usize)]);
        &row[links.partition_point(|&other| other < link)
            ..links.partition_point(|&other| other <= link)]
    }

    /// The links by which `vertex` has any.
    pub fn links_at(&self, vertex: u32) -> impl Iterator<Item = u16> {
        self.links[self.rows.span(vertex as usize)].chunk_by(u16::eq).map(|run| run[0])
    }

    pub fn share(&self, link: u16) -> f64 {
        self.shares[usize::from(link)]
    }

    /// Whether no arc is accepted by both links, of which neither is the plain one.
    pub fn are_disjoint(&self, a: u16, b: u16) -> bool {
        !self.links_of_kinds.iter().any(|links| links.contains(&a) && links.contains(&b))
    }
}
