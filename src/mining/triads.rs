//! A directed graph's triangles, by the directions of their three edges.
//!
//! Each is found once, from its vertex of least degree (Chiba and Nishizeki, SIAM J. Comput. 1985). That
//! holds for a triangle without symmetry too, for which the loops would have to start from the hubs.

use std::ops::Range;

use super::cliques;
use super::pattern::link::{ANY, Fact, SORTS};
use super::pattern::symmetry::Symmetry;
use super::pattern::template::Template;
use super::query::Host;
use super::replica::Replica;
use super::scheduler::Scheduler;
use super::sums::{Sums, add_to};
use crate::error::Result;
use crate::simd::{BitMarks, Simd, has_bit};
use crate::util::random::fingerprint;
use crate::util::rows::Rows;

/// Sum 9a + 3b + c counts the triangles whose edges 0-1, 0-2 and 1-2 have the sorts a, b and c.
pub struct Triads(Sums);

impl Triads {
    /// Whether the template is a triangle with arcs, and with nothing else. The host must have all rows.
    pub fn can_count(host: Host, template: &Template) -> bool {
        let mut needs = template.links.values().flat_map(|link| link.needs());
        (template.edges == [0b110, 0b101, 0b011] && template.labels == [ANY; 3])
            && !host.replica.is_partitioned()
            && !template.links.is_empty()
            && needs.all(|need| need.label == ANY)
    }

    /// The host's replica has no labels.
    pub fn count(scheduler: &mut Scheduler, host: Host) -> Result<Self> {
        let (replica, kinds) = (host.replica, host.kinds.expect("a directed graph has kinds"));
        let sort_of = |facts: &[Fact]| {
            SORTS.iter().rposition(|sort| sort.iter().all(|fact| facts.contains(fact)))
        };
        let sorts = Vec::from_iter(kinds.facts().map(sort_of));
        let neighbours = |row: usize| {
            let of_arc = &kinds.of_arc[replica.rows.span(row / 3)];
            let arcs = replica.held_higher((row / 3) as u32).iter().zip(of_arc);
            let sorts = &sorts;
            arcs.filter(move |(_, kind)| sorts[**kind as usize] == Some(row % 3)).map(|(&w, _)| w)
        };
        let mut rows =
            Rows::with_lengths(host.team, 3 * replica.rows.count(), |row| neighbours(row).count())?;
        rows.update(host.team, |row, items| {
            items.iter_mut().zip(neighbours(row)).for_each(|(item, w)| *item = w)
        });
        let tasks = cliques::tasks(replica, 3);
        let signature = fingerprint(&("triads", &tasks));
        let sums = scheduler.sums("counting triads", tasks.len(), signature, &|out| {
            let marks = || BitMarks::new(replica.rows.count());
            let mut marks = [marks()?, marks()?, marks()?];
            out.for_each_task(&tasks, |out, run| {
                let counts = count_at(replica, &rows, run[0].roots.clone(), &mut marks);
                (0..).zip(counts).try_for_each(|(at, count)| add_to(out, at, Some(count.into())))
            })
        });
        sums.map(Self)
    }

    /// The matches of a template that it [can count](Self::can_count).
    pub fn matches(&self, template: &Template) -> u128 {
        const ORDERS: [[usize; 3]; 6] =
            [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let maps = self.0.0.iter().map(|(&at, &count)| {
            let fits = |&&[u, v, w]: &&[usize; 3]| {
                let edges = [(u, v, at / 9), (u, w, at / 3 % 3), (v, w, at % 3)];
                edges.iter().all(|&(from, to, sort)| template.link(from, to).accepts(SORTS[sort]))
            };
            count * ORDERS.iter().filter(fits).count() as u128
        });
        maps.sum::<u128>()
            / Symmetry::of(template).order().expect("a triangle has few automorphisms")
    }
}

/// The sums at some `roots`. Row 3v + s of `rows` has the neighbours of higher degree to which v has an
/// edge of sort s. The marks are for a root's neighbours of the first two sorts, and for all of them.
fn count_at<'a>(
    replica: &'a Replica,
    rows: &'a Rows,
    roots: Range<u32>,
    [out, into, all]: &mut [BitMarks<&'a [u32]>; 3],
) -> [u64; 27] {
    let (simd, mut counts, mut common) = (Simd::best(), [0; _], Vec::new());
    let row = |v: u32, sort: usize| rows.row(3 * v as usize + sort);
    for root in roots {
        let [out, into] = [out.mark(row(root, 0)), into.mark(row(root, 1))];
        let all = all.mark(replica.held_higher(root));
        for (a, v) in (0..3).flat_map(|sort| row(root, sort).iter().map(move |&v| (sort, v))) {
            for c in (0..3).filter(|&sort| !row(v, sort).is_empty()) {
                simd.select_members(row(v, c), all, true, &mut common);
                for &w in &common {
                    let b = 2 - 2 * usize::from(has_bit(out, w)) - usize::from(has_bit(into, w));
                    counts[9 * a + 3 * b + c] += 1;
                }
            }
        }
    }
    counts
}
