//! A pattern as it applies to one graph, and the choice of the search for it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::kinds::Kinds;
use super::lending::RequestQueue;
use super::pattern::link::{ANY, Fact};
use super::pattern::shape::MAX_SIZE;
use super::pattern::symmetry::Symmetry;
use super::pattern::template::Template;
use super::pattern::{Form, Pattern};
use super::reader::RowReader;
use super::replica::Replica;
use super::scheduler::Scheduler;
use crate::context::ForcedSearch;
use crate::parallel::team::Team;

/// A pattern with labels or arcs at most of its vertices is selective from the larger size on. From the
/// smaller, it is if a typical label is on at most this share of the vertices, or if so few matches are wanted.
const SELECTIVE_SIZES: [usize; 2] = [5, 9];
const RARE_SHARE: f64 = 1.0 / 12.0;
const FEW_WANTED: u128 = 1 << 20;

/// The graph that is mined, as a rank has it.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub team: &'a Team,
    pub replica: &'a Replica,
    /// If the query needs them.
    pub kinds: Option<&'a Kinds>,
    /// Where tasks ask for rows, if any rank lacks some.
    pub requests: Option<&'a RequestQueue<'a>>,
    /// The bytes that a thread's cache of rows may take, and those for the hubs' bit rows.
    pub cache_bytes: usize,
    pub bit_row_bytes: usize,
    pub forced: Option<ForcedSearch>,
}

impl<'a> Host<'a> {
    /// For a thread that runs tasks.
    pub fn reader(&self) -> RowReader<'a> {
        let source = self.requests.map(|requests| (requests as _, self.cache_bytes));
        RowReader::new(self.replica, self.kinds, source)
    }

    /// For the calling thread, between rounds.
    pub fn reader_between(&self, scheduler: &'a Scheduler) -> RowReader<'a> {
        let source = scheduler.borrower().map(|borrower| (borrower, self.cache_bytes));
        RowReader::new(self.replica, self.kinds, source)
    }
}

pub struct Query<'a> {
    pub host: Host<'a>,
    /// Its edge labels are positions among the graph's. It has none if the host has no kinds.
    pub pattern: Cow<'a, Pattern>,
    /// The vertices of each of its labels.
    pub ranges: Vec<Range<u32>>,
    symmetry: OnceLock<Option<Symmetry>>,
}

impl<'a> Query<'a> {
    pub fn new(host: Host<'a>, pattern: &'a Pattern) -> Self {
        let replica = host.replica;
        let range =
            |label| replica.labels.binary_search(label).map_or(0..0, |at| replica.labelled(at));
        let ranges = pattern.labels.iter().map(range).collect();
        let pattern = match &pattern.form {
            Form::Drawn(template) if !template.links.is_empty() => {
                let bound = bind_links(template, &pattern.edge_labels, host.kinds);
                Cow::Owned(pattern.with_form(Form::Drawn(bound)))
            }
            _ => Cow::Borrowed(pattern),
        };
        Self { host, pattern, ranges, symmetry: OnceLock::new() }
    }

    /// That of the pattern [by its columns](Template::by_columns), unless it is too large for a template.
    pub fn symmetry(&self) -> Option<&Symmetry> {
        let find = || Some(Symmetry::of(&self.pattern.as_template()?.by_columns()));
        self.symmetry.get_or_init(find).as_ref()
    }

    /// The vertices that have one of the pattern's labels.
    pub fn range(&self, label: u32) -> Range<u32> {
        match label {
            ANY => self.host.replica.vertices(),
            _ => self.ranges[label as usize].clone(),
        }
    }

    /// How many matches that differ by more than an automorphism give `count` of those that it wants.
    pub fn distinct_among(&self, count: u64) -> u128 {
        u128::from(count).div_ceil(self.repeats().unwrap_or(u128::MAX))
    }

    /// The matches that it wants for each such one, if that fits.
    pub fn repeats(&self) -> Option<u128> {
        match self.pattern.form {
            _ if !self.pattern.wants_maps => Some(1),
            Form::Drawn(_) => self.symmetry()?.order(),
            _ => self.pattern.automorphisms(),
        }
    }

    /// Whether to search among filtered candidates, and not by loops over the whole graph. The loops
    /// cost least for each step, but cannot look ahead or jump back, which pays as patterns grow.
    pub fn is_selective(&self, template: &Template, wanted: u128) -> bool {
        let (size, replica) = (template.size(), self.host.replica);
        let is_linked = |v: usize| template.links.keys().any(|ends| ends.contains(&v));
        let marked = (0..size).filter(|&v| template.labels[v] != ANY || is_linked(v)).count();
        let share_of =
            |name| replica.labels.binary_search(name).map_or(0.0, |at| replica.label_shares[at]);
        let share = |label: u32| self.pattern.labels.get(label as usize).map_or(1.0, share_of);
        let rarities = template.labels.iter().map(|&label| share(label) / RARE_SHARE);
        let is_rare = rarities.product::<f64>() <= 1.0;
        let least = SELECTIVE_SIZES[usize::from(!is_rare && wanted > FEW_WANTED)];
        match self.host.forced {
            _ if size > MAX_SIZE => true,
            Some(ForcedSearch::Candidates | ForcedSearch::SplitCandidates) => true,
            Some(_) => false,
            None => 2 * marked > size && size >= least,
        }
    }
}

fn bind_links(template: &Template, names: &[String], kinds: Option<&Kinds>) -> Template {
    let known = kinds.map_or(&[][..], |kinds| &kinds.labels);
    let bind = |need: Fact| match names.get(need.label as usize) {
        // Labels that the graph lacks stay apart, so that the pattern keeps its symmetries.
        Some(name) if !known.is_empty() => {
            let label = known.binary_search(name).unwrap_or(known.len() + need.label as usize);
            Fact { label: label as u32, ..need }
        }
        _ => Fact { label: ANY, ..need },
    };
    template.with_links(|link| link.mapped(bind))
}
