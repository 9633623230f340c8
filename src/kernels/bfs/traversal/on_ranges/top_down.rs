//! The top-down step: the frontier claims its unvisited neighbours.
//!
//! Threads that claim the same vertices spend their time passing cache lines back and forth. So they
//! work as ranks do: each takes a *seat* that owns some blocks of vertices, and posts its claims on
//! the others, which their seats settle in a second pass. No update needs to be atomic.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;

use super::batches::Batches;
use super::claims::{Mail, Seat, Seating, Step};
use super::search::Search;
use crate::error::Result;
use crate::exchange::router::Parcels;
use crate::graph::vertex::Vertex;
use crate::parallel::team::{PerThread, Team};
use crate::util::even_share;
use crate::util::memory::{self, TryGrow};

/// A thread joins a level only for this many arcs. Fewer would be over before it could help.
const ARCS_A_THREAD: usize = 1 << 9;
const TASK_ARCS: usize = 1 << 13;

/// Buffers that last from level to level.
#[derive(Default)]
pub struct Lists {
    seats: PerThread<Seat>,
    /// What each seat has posted.
    mail: PerThread<Mail>,
    arrived: Vec<Vertex>,
}

impl Search<'_> {
    /// Collective. Replaces the frontier, which has `arcs` arcs on all ranks, by the next level.
    /// Returns the size of its own part, and the arcs that leave that. Counting them stops once
    /// there are more than `enough`.
    pub(super) fn step_top_down(
        &mut self,
        arcs: usize,
        enough: usize,
        lists: &mut Lists,
    ) -> Result<[usize; 2]> {
        let (context, own) = (self.graph.context(), self.graph.rows().count());
        let useful = (arcs / context.ranks() / ARCS_A_THREAD).min(context.threads());
        let seating = Seating::new(useful, own);
        while lists.seats.len() < seating.count {
            lists.seats.push(Seat::new(lists.seats.len(), self.graph.ranges()).into());
            lists.mail.push(Mail::default().into());
        }
        match self.tree.has_parents() {
            true => self.advance::<true>(arcs, enough, seating, lists),
            false => self.advance::<false>(arcs, enough, seating, lists),
        }?;
        self.frontier.clear();
        let mut own_arcs = 0;
        for seat in &mut lists.seats[..seating.count] {
            self.frontier.try_append(&seat.found)?;
            own_arcs += seat.arcs;
        }
        Ok([self.frontier.len(), own_arcs])
    }

    fn advance<const PARENTS: bool>(
        &mut self,
        arcs: usize,
        enough: usize,
        seating: Seating,
        Lists { seats, mail, arrived }: &mut Lists,
    ) -> Result<()> {
        let (context, ranges, rows) =
            (self.graph.context(), self.graph.ranges(), self.graph.rows());
        let (team, comm, own) = (context.team(), context.comm(), ranges.own());
        let step = Step::<PARENTS> {
            ranges,
            own: own.clone(),
            rows,
            lattice: Option::as_ref(&self.lattice),
            seating,
            enough,
            visited: memory::atomic_u64(&mut self.visited),
            tree: self.tree.shared(),
            depth: self.depth + 1,
        };
        let (seats, mail) = (&mut seats[..seating.count], &mut mail[..seating.count]);
        seats.iter_mut().for_each(|seat| seat.found.clear());
        let batches = Batches::new(self.graph, &self.frontier, arcs)?;
        for (at, batch) in batches.runs.iter().enumerate() {
            let pieces = Pieces::new(batches.arcs, seating.count);
            team.try_for_each_seated(seats.iter_mut().zip(&mut *mail), |(seat, mail)| {
                mail.reset(seating.count);
                pieces.of(seat.number, batch).try_for_each(|run| step.expand(run, seat, mail))
            })?;
            if comm.size() > 1 {
                arrived.clear();
                Parcels::deliver_all(
                    context,
                    seats.iter_mut().map(|seat| &mut seat.remote),
                    arrived,
                )?;
                let sharing = (arrived.len() / ARCS_A_THREAD).clamp(1, seating.count);
                let tasks = seats[..sharing].iter_mut().zip(&mut *mail);
                team.try_for_each_seated(tasks, |(seat, mail)| {
                    step.receive(arrived, [seat.number, sharing], seat, mail)
                })?;
            }
            settle_mail(team, &step, seats, mail, at + 1 == batches.runs.len())?;
        }
        Ok(())
    }
}

fn settle_mail<const PARENTS: bool>(
    team: &Team,
    step: &Step<PARENTS>,
    seats: &mut [CachePadded<Seat>],
    mail: &[CachePadded<Mail>],
    is_last: bool,
) -> Result<()> {
    team.try_for_each_seated(seats, |seat| {
        mail.iter().try_for_each(|mail| step.settle(mail, seat))?;
        if is_last {
            step.finish(seat);
        }
        Ok(())
    })
}

/// Shares out a frontier. A seat's first piece is the one that it found in the step before, give or
/// take: on a mesh that is its only one, and lies in its cache.
struct Pieces {
    count: usize,
    next: AtomicUsize,
}

impl Pieces {
    fn new(arcs: usize, seats: usize) -> Self {
        let is_wide = seats > 1 && arcs > 2 * TASK_ARCS * seats;
        Self { count: if is_wide { arcs / TASK_ARCS } else { seats }, next: seats.into() }
    }

    fn of<'a>(&self, seat: usize, frontier: &'a [Vertex]) -> impl Iterator<Item = &'a [Vertex]> {
        let further =
            || (self.next.load(Relaxed) < self.count).then(|| self.next.fetch_add(1, Relaxed));
        let pieces = [seat].into_iter().chain(std::iter::from_fn(further));
        pieces
            .take_while(|&at| at < self.count)
            .map(|at| &frontier[even_share(frontier.len(), self.count, at)])
    }
}
