//! Each pattern vertex's candidates: the vertices that fit it by label, degree and neighbours' labels,
//! refined until each has enough neighbours among the candidates of the pattern's neighbours.

use std::ops::Range;

use crate::error::Result;
use crate::mining::engine::clip;
use crate::mining::pattern::link::{ANY, Link};
use crate::mining::pattern::template::{LinkTable, Template, below};
use crate::mining::query::Query;
use crate::mining::reader::held_arcs;
use crate::mining::replica::LabelSummary;
use crate::mining::scheduler::Scheduler;
use crate::util::bits::ones_of;
use crate::util::memory;

/// A vertex's neighbours are refined again if it has lost at least one candidate in this many.
const TELLING_LOSS: usize = 16;

/// The graph's arcs, as the links of one pattern see them.
pub struct Arcs<'a> {
    pub query: &'a Query<'a>,
    pub table: LinkTable,
    /// For each link but the plain one, whether it accepts each kind.
    accepted: Vec<Vec<bool>>,
}

impl<'a> Arcs<'a> {
    pub fn new(query: &'a Query<'a>, template: &Template) -> Self {
        let (table, kinds) = (template.link_table(), query.host.kinds);
        let accepted_by = |link: &Link| {
            kinds.expect("links have kinds").facts().map(|facts| link.accepts(facts)).collect()
        };
        Self { query, accepted: table.links[1..].iter().map(accepted_by).collect(), table }
    }

    /// The neighbours by `link` that lie in `range`, ascending, of a row whose arcs have these kinds.
    #[inline(always)]
    pub fn neighbours(
        &self,
        [row, kinds]: [&[u32]; 2],
        link: u16,
        range: &Range<u32>,
    ) -> impl Iterator<Item = u32> {
        let accepted = self.accepted.get(usize::from(link).wrapping_sub(1));
        let start = row.len() - clip(row, &(range.start..u32::MAX)).len();
        let within = row[start..].iter().copied().take_while(|&w| w < range.end);
        let is_accepted =
            move |arc: usize| accepted.is_none_or(|accepted| accepted[kinds[arc] as usize]);
        within.zip(start..).filter(move |&(_, arc)| is_accepted(arc)).map(|(w, _)| w)
    }

    /// The row of a vertex that the rank holds, and the kinds of its arcs.
    #[inline(always)]
    pub fn held(&self, vertex: u32) -> [&'a [u32]; 2] {
        held_arcs(self.query.host.replica, self.query.host.kinds, vertex)
    }

    /// Those of the `list` whose arcs pass the `test`.
    fn keep(
        &self,
        scheduler: &Scheduler,
        list: &[u32],
        test: impl Fn([&[u32]; 2]) -> bool + Sync,
    ) -> Result<Vec<u32>> {
        let host = self.query.host;
        if scheduler.borrower().is_none() {
            let passing = |at: usize| Some(list[at]).filter(|&v| test(self.held(v)));
            return host.team.filter_map(list.len(), passing);
        }
        // Only the calling thread can fetch rows now.
        let reader = host.reader_between(scheduler);
        let passes =
            |&at: &usize| test(reader.arcs_among(list, at).each_ref().map(|words| &words[..]));
        memory::collect_uncounted((0..list.len()).filter(passes).map(|at| list[at]))
    }
}

pub struct Candidates {
    /// Those of each real vertex, ascending.
    pub lists: Vec<Vec<u32>>,
    /// For each vertex of the graph, the pattern's vertices of which it is a candidate.
    pub roles: Vec<u64>,
}

/// Neighbours of a pattern's vertex that have one label and one link.
struct Group {
    range: Range<u32>,
    link: u16,
    members: u64,
}

impl Group {
    /// Whether a row has a neighbour for each member, and as many as there are members.
    #[inline]
    fn is_served(&self, arcs: &Arcs, roles: &[u64], row: [&[u32]; 2]) -> bool {
        let (mut unserved, mut wanted) = (self.members, self.members);
        arcs.neighbours(row, self.link, &self.range).any(|w| {
            let served = roles[w as usize] & self.members;
            unserved &= !served;
            wanted &= wanted.wrapping_sub(u64::from(served != 0));
            unserved | wanted == 0
        })
    }
}

fn groups_around(arcs: &Arcs, template: &Template, u: usize) -> Vec<Group> {
    let mut groups = Vec::<Group>::new();
    for v in ones_of(template.edges[u]) {
        let (range, link) = (arcs.query.range(template.labels[v]), arcs.table.number(u, v));
        match groups.iter_mut().find(|group| group.range == range && group.link == link) {
            Some(group) => group.members |= 1 << v,
            None => groups.push(Group { range, link, members: 1 << v }),
        }
    }
    groups
}

impl Candidates {
    /// Nothing if some vertex has none. The template's real vertices come first.
    pub fn find(scheduler: &Scheduler, arcs: &Arcs, template: &Template) -> Result<Option<Self>> {
        let (query, width) = (arcs.query, template.width());
        let (team, replica) = (query.host.team, query.host.replica);
        if template.labels[..width].iter().any(|&label| query.range(label).is_empty()) {
            return Ok(None);
        }
        // They only spare the refinement some work.
        let summaries =
            (!replica.is_partitioned()).then(|| replica.label_summaries(team)).transpose()?;
        let mut found = Self { lists: Vec::new(), roles: memory::zeroed(replica.rows.count())? };
        for u in 0..width {
            let labels = ones_of(template.edges[u]).map(|v| template.labels[v]);
            let in_replica = |label: u32| replica.label_of(query.range(label).start);
            let needed = LabelSummary::of(labels.filter(|&label| label != ANY).map(in_replica));
            let (range, degree) = (query.range(template.labels[u]), template.degree(u));
            let fits = |&v: &u32| {
                summaries.is_none_or(|all| all[v as usize].covers(needed))
                    && replica.degree(v) >= degree
            };
            let list =
                team.filter_map(range.len(), |at| Some(range.start + at as u32).filter(fits))?;
            list.iter().for_each(|&v| found.roles[v as usize] |= 1 << u);
            found.lists.push(list);
        }
        Ok(found.refine(scheduler, arcs, template)?.then_some(found))
    }

    /// Says whether every vertex has candidates left. Short lists go first, since they cost least and
    /// rule out most.
    fn refine(&mut self, scheduler: &Scheduler, arcs: &Arcs, template: &Template) -> Result<bool> {
        let width = self.lists.len();
        let groups = Vec::from_iter((0..width).map(|u| groups_around(arcs, template, u)));
        // For each vertex, the neighbours that have changed since it was last refined.
        let mut changed = template.edges[..width].to_vec();
        let mut due = below(width);
        while due != 0 {
            while let Some(u) = ones_of(due).min_by_key(|&u| self.lists[u].len()) {
                scheduler.check_in("filtering")?;
                due &= !(1 << u);
                let stale = std::mem::take(&mut changed[u]);
                let mut groups =
                    Vec::from_iter(groups[u].iter().filter(|group| group.members & stale != 0));
                groups
                    .sort_by_key(|group| ones_of(group.members).map(|v| self.lists[v].len()).min());
                let list = &self.lists[u];
                let kept = arcs.keep(scheduler, list, |row| {
                    groups.iter().all(|group| group.is_served(arcs, &self.roles, row))
                })?;
                if kept.is_empty() {
                    return Ok(false);
                } else if (list.len() - kept.len()) * TELLING_LOSS >= list.len() {
                    ones_of(template.edges[u]).for_each(|v| changed[v] |= 1 << u);
                }
                list.iter().for_each(|&v| self.roles[v as usize] &= !(1 << u));
                kept.iter().for_each(|&v| self.roles[v as usize] |= 1 << u);
                self.lists[u] = kept;
            }
            due = (0..width).filter(|&u| changed[u] != 0).fold(0, |due, u| due | 1 << u);
        }
        Ok(true)
    }
}
