//! A replica of just the part of a labelled graph that one pattern can touch.
//!
//! It has the edges between labels that the pattern ties by an edge or an anti-edge, and the vertices
//! whose neighbours' labels fit some vertex of the pattern. So it has the same matches as the graph. Each
//! rank sifts its own rows before they are gathered, which a first call repays in time and in memory.

use std::ops::Range;

use super::pattern::link::ANY;
use super::pattern::template::{MAX_VERTICES, Template};
use super::pattern::{Form, Pattern};
use super::replica::{LabelSummary, Replica, key};
use crate::comm::Reduction;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::bits::{self, RankedSet, ones_of};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// A vertex's *class* is the position of its label among the pattern's, or else this.
const OTHER: usize = MAX_VERTICES;
/// An excerpt is made if, with labels dealt at random, it would have at most this share of the edges.
const LARGEST_SHARE: f64 = 0.5;

/// What the pattern asks of the vertices of one class.
#[derive(Clone, Default)]
struct Demand {
    /// The classes to which their edges matter.
    partners: u64,
    /// The labels around each of the pattern's vertices that has this one.
    roles: Vec<LabelSummary>,
}

fn demands(template: &Template, classes: usize) -> Vec<Demand> {
    let mut demands = vec![Demand::default(); classes];
    let labels = |vertices: u64| ones_of(vertices).map(|v| template.labels[v] as usize);
    for (v, &label) in template.labels.iter().enumerate() {
        let demand = &mut demands[label as usize];
        labels(template.edges[v] | template.anti[v]).for_each(|tied| demand.partners |= 1 << tied);
        demand.roles.push(LabelSummary::of(labels(template.edges[v])));
    }
    demands
}

/// Collective. Of an undirected graph. Nothing unless it pays: every vertex of the pattern has a label, those rule out most
/// edges, and this is the first query of the graph's labels. Later ones share a whole replica.
pub fn of(graph: &Graph, pattern: &Pattern) -> Result<Option<Replica>> {
    let Form::Drawn(template) = &pattern.form else { return Ok(None) };
    if template.labels.contains(&ANY) || graph.is_due::<Replica>(1)? {
        return Ok(None);
    }
    cut(graph, &pattern.labels, template)
}

fn cut(graph: &Graph, names: &[String], template: &Template) -> Result<Option<Replica>> {
    let (comm, team) = (graph.context().comm(), graph.context().team());
    let labels = graph.labels().expect("a labelled query has been checked");
    let mut class_of = memory::collect(labels.names.iter().map(|_| OTHER as u8))?;
    for (class, name) in (0..).zip(names) {
        labels.names.binary_search(name).into_iter().for_each(|label| class_of[label] = class);
    }
    let classes = memory::collect(labels.own.iter().map(|&label| class_of[label as usize]))?;
    let mut sizes = [0; OTHER + 1];
    classes.iter().for_each(|&class| sizes[usize::from(class)] += 1);
    comm.reduce(&mut sizes, Reduction::Sum)?;
    let all = graph.ranges().vertices().max(1) as f64;
    let shares = sizes.map(|size| size as f64 / all);
    let demands = demands(template, names.len());
    let share_of = |(demand, own): (&Demand, f64)| {
        own * ones_of(demand.partners).map(|class| shares[class]).sum::<f64>()
    };
    if demands.iter().zip(shares).map(share_of).sum::<f64>() > LARGEST_SHARE {
        return Ok(None);
    }

    graph.context().report("excerpting", 0, 0)?;
    let classes = comm.all_gather_items(classes)?;
    let (mut members, mut rows) = (Vec::new(), Rows::default());
    let (own, first) = (graph.rows(), graph.ranges().own().start);
    for part in team.try_map(own.tasks(team), |task| sift(own, first, task, &classes, &demands))? {
        members.try_append(&part.0)?;
        part.1.iter().try_for_each(|row| rows.push(row))?;
    }
    let members = comm.all_gather_items(members)?;
    let mut rows = comm.all_gather_rows(rows)?;

    let mut are_members = bits::cleared(classes.len())?;
    members.iter().for_each(|member| bits::set(&mut are_members, member.number()));
    let positions = RankedSet::new(are_members)?;
    rows.shorten(team, |_, row| {
        (0..row.len()).fold(0, |kept, at| {
            let neighbour = row[at].number();
            row[kept] = Vertex::new(positions.rank(neighbour));
            kept + usize::from(positions.contains(neighbour))
        })
    })?;
    let key_of = |at: usize| key(classes[members[at].number()].into(), rows.degree(at), at);
    let keys = team.tabulate(members.len(), key_of)?;
    let mut replica =
        Replica::of_part(graph, &rows, keys, names.into(), |at| members[at.number()])?;
    replica.label_shares = shares[..names.len()].into();
    Ok(Some(replica))
}

/// Those vertices of the `task` that fit a role, and their edges that matter. The `own` rows start at
/// the vertex `first`.
fn sift(
    own: &Rows<Vertex>,
    first: usize,
    task: Range<usize>,
    classes: &[u8],
    demands: &[Demand],
) -> Result<(Vec<Vertex>, Rows<Vertex>)> {
    let bit = |v: &Vertex| 1u64.unbounded_shl(classes[v.number()].into());
    let (mut members, mut rows) = (Vec::new(), Rows::default());
    let own_classes = &classes[first + task.start..first + task.end];
    for (start, run) in task.step_by(64).zip(own_classes.chunks(64)) {
        // Classes come in no order that a processor could predict, so nothing branches on one.
        let wanted = run.iter().rfold(0, |all, &class| all << 1 | u64::from(class < OTHER as u8));
        for at in ones_of(wanted) {
            let (row, demand) = (own.row(start + at), &demands[usize::from(run[at])]);
            let around = LabelSummary::of_bits(row.iter().map(bit));
            if demand.roles.iter().any(|&role| around.covers(role)) {
                members.try_push(Vertex::new(first + start + at))?;
                let begin = rows.items.len();
                rows.items.try_append(row)?;
                let end = row.iter().fold(begin, |end, neighbour| {
                    rows.items[end] = *neighbour;
                    end + usize::from(bit(neighbour) & demand.partners != 0)
                });
                rows.items.truncate(end);
                rows.offsets.try_push(end)?;
            }
        }
    }
    Ok((members, rows))
}
