//! Communities by label propagation, as LDBC Graphalytics defines it.
//!
//! Each vertex starts with itself as its label. In every step, all vertices at once take the commonest
//! label among their in- and out-neighbours, and the smallest in a tie. A mutual neighbour counts
//! twice, and an isolated vertex keeps its label. Once the labels only swap back and forth, the steps
//! that are left are skipped.
//!
//! Raghavan, Albert and Kumara, "Near Linear Time Algorithm to Detect Community Structures in
//! Large-Scale Networks", Physical Review E 2007.

use std::cmp::Reverse;

use crate::error::Result;
use crate::exchange::members;
use crate::exchange::neighbours::{KnownRows, Neighbours};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::results::{Column, Table, Values};
use crate::util::memory::TryGrow;
use crate::util::tally::Tally;
use crate::util::{offsets_of, split_at_offsets};

/// The result of [`cdlp`].
pub struct Communities {
    graph: Graph,
    /// The label of each own vertex.
    labels: Vec<Vertex>,
    count: usize,
}

/// Collective. The label of every vertex after so many `iterations`. A note says so if the last
/// of them still changed any.
///
/// ```
/// use purlin::{Column, Context, Graph};
///
/// let two_triangles = [[1, 2], [2, 3], [1, 3], [7, 8], [8, 9], [7, 9]];
/// let found = purlin::cdlp(&Graph::from_edges(&Context::alone(1)?, &two_triangles, false)?, 5)?;
/// assert_eq!(found.count(), 2);
/// assert_eq!(found.table()?.column(Column::Label)?, [1, 1, 1, 7, 7, 7]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// Only those that [any call](crate#errors) can give.
pub fn cdlp(graph: &Graph, iterations: u64) -> Result<Communities> {
    let context = graph.context();
    context.together(|| {
        context.comm().require_same("the number of iterations", iterations)?;
        let neighbours = Neighbours::of(graph)?;
        let (team, halo) = (context.team(), neighbours.halo());
        let (mut labels, mut earlier) = (halo.vertices(team)?, halo.vertices(team)?);
        let (mut done, mut is_swapping) = (0, false);
        while done < iterations {
            context.report("propagating", done as usize, iterations as usize)?;
            let is_new = step(&neighbours, &labels, &mut earlier[halo.own()], done == 0)?;
            std::mem::swap(&mut labels, &mut earlier);
            done += 1;
            is_swapping = !context.comm().any(is_new)?;
            if is_swapping {
                done = iterations - (iterations - done) % 2;
            }
            if done < iterations {
                halo.pull(context, &mut labels)?;
            }
        }
        let (now, before) = (&labels[halo.own()], &earlier[halo.own()]);
        if context.comm().any(team.position(now.len(), |at| now[at] != before[at]).is_some())? {
            let outlook = if is_swapping {
                "they swap back and forth, and will never settle"
            } else {
                "more --iterations may settle them"
            };
            context.add_note(format!("the last step still changed some labels: {outlook}"));
        }
        let labels = team.copy(now)?;
        let count = members::count_distinct(graph, &labels)?;
        Ok(Communities { graph: graph.clone(), labels, count })
    })
}

/// Overwrites the own labels of one step ago by the `next`, and says whether any differs.
fn step(
    neighbours: &Neighbours,
    labels: &[Vertex],
    next: &mut [Vertex],
    is_first: bool,
) -> Result<bool> {
    let (graph, own) = (&neighbours.graph, &labels[neighbours.halo().own()]);
    let (team, tasks, is_directed) =
        (graph.context().team(), graph.rows().tasks(graph.context().team()), graph.is_directed());
    let both = [neighbours.outgoing(), neighbours.incoming()];
    let directions = &both[..1 + usize::from(is_directed)];
    let next = split_at_offsets(next, &offsets_of(tasks.iter().map(|task| task.len())));
    let mut voters = team.per_thread(|| Ok(Voter::default()))?;
    team.try_for_each_with(&mut voters, tasks.into_iter().zip(next), |voter, (task, next)| {
        for (local, next) in task.zip(next) {
            let label = match is_first && !is_directed {
                // All labels differ yet, and a row ascends.
                true => both[0].row(local).first().map(|&first| labels[first as usize]),
                false => voter.commonest(directions, local, labels)?,
            };
            let label = label.unwrap_or(own[local]);
            voter.has_changed |= std::mem::replace(next, label) != label;
        }
        Ok(())
    })?;
    Ok(voters.iter().any(|voter| voter.has_changed))
}

/// One thread's buffers.
#[derive(Default)]
struct Voter {
    votes: Vec<Vertex>,
    tally: Tally<Vertex>,
    has_changed: bool,
}

impl Voter {
    /// The commonest label around an own vertex, unless it is isolated.
    #[inline]
    fn commonest(
        &mut self,
        directions: &[KnownRows],
        local: usize,
        labels: &[Vertex],
    ) -> Result<Option<Vertex>> {
        self.votes.clear();
        for rows in directions {
            self.votes.try_extend(rows.row(local).iter().map(|&other| labels[other as usize]))?;
        }
        // After a few steps, most vertices see a majority, which needs no tally.
        let Some(&likely) = self.votes.get(self.votes.len() / 2) else { return Ok(None) };
        if 2 * self.votes.iter().filter(|&&vote| vote == likely).count() > self.votes.len() {
            return Ok(Some(likely));
        }
        let mut best = (0, Reverse(likely));
        self.tally.for_each(
            &self.votes,
            |vote| (vote, 1),
            |label, count| best = best.max((count, Reverse(label))),
        )?;
        Ok(Some(best.1.0))
    }
}

impl Communities {
    /// The number of distinct labels.
    pub fn count(&self) -> u64 {
        self.count as u64
    }

    /// Collective. A row for each vertex, with [`Column::Label`].
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let labels = Values::Vertices(self.graph.context().team().copy(&self.labels)?);
            Table::per_vertex(&self.graph, vec![(Column::Label, labels)])
        })
    }
}
