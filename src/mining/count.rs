//! Counting: picks the fastest method for a pattern, and turns plain counts into induced ones.

use std::collections::HashMap;

use super::engine::Engine;
use super::pattern::shape::{MAX_SIZE, Shape, first};
use super::pattern::template::Template;
use super::pattern::{Form, Pattern};
use super::plan::{Plan, Purpose};
use super::planner::Planner;
use super::query::{Host, Query};
use super::scheduler::{Flow, Outlet, Scheduler};
use super::sums::{add_to, overflow, plus, times};
use super::tasks::{self, Task};
use super::triads::Triads;
use super::{census, cliques, list, stars};
use crate::error::Result;
use crate::parallel::team::Team;
use crate::util::random::fingerprint;

/// A folded graph's tasks are cut for at most this many steps, since the model knows nothing of it.
const FOLDED_STEPS: f64 = 1e9;

pub fn matches(scheduler: &mut Scheduler, query: &Query) -> Result<u128> {
    times(Some(distinct_matches(scheduler, query)?), query.repeats()).ok_or_else(overflow)
}

/// Maps that differ by an automorphism count once.
fn distinct_matches(scheduler: &mut Scheduler, query: &Query) -> Result<u128> {
    let (pattern, host, is_forced) = (&query.pattern, query.host, query.host.forced.is_some());
    match (&pattern.form, pattern.as_clique(), pattern.as_star()) {
        (Form::Drawn(template), ..) if is_forced => by_search(scheduler, query, template),
        (Form::Drawn(template), ..) if Triads::can_count(host, template) => {
            Ok(Triads::count(scheduler, host)?.matches(template))
        }
        (_, Some(2), _) => Ok(host.replica.arcs() as u128 / 2),
        (_, Some(size), _) => cliques::count(scheduler, host, size),
        (_, _, Some((leaves, induced))) if !induced || leaves >= census::LARGEST => {
            stars::count(scheduler, host, leaves, induced)
        }
        (Form::Drawn(template), ..) => match template.as_shape().filter(suits_the_census) {
            Some(shape) => by_formula(scheduler, host, &shape),
            None => by_search(scheduler, query, template),
        },
        _ => unreachable!("a pattern that is not drawn is a clique or a star"),
    }
}

fn by_search(scheduler: &mut Scheduler, query: &Query, template: &Template) -> Result<u128> {
    let by_plain_loops = || {
        let (planner, shape) = Planner::for_query(query, template)?;
        Searches::new(scheduler, &planner, &[shape]).map(|job| job.signature())
    };
    if query.is_selective(template, u128::MAX)
        && !(template.size() <= MAX_SIZE && scheduler.has_begun(by_plain_loops)?)
    {
        let count = list::sample(scheduler, query, "counting matches", u128::MAX, 0)?.count;
        return Some(count).filter(|&count| count < u128::MAX).ok_or_else(overflow);
    }
    let (planner, shape) = Planner::for_query(query, template)?;
    Ok(by_loops(scheduler, planner, &[shape])?[0])
}

fn suits_the_census(shape: &Shape) -> bool {
    (3..=census::LARGEST).contains(&shape.size)
        && shape.real() == first(shape.size)
        && shape.is_plain()
}

/// The maps that avoid some edges are all maps, less those with one of them, plus those with two…
fn by_formula(scheduler: &mut Scheduler, host: Host, shape: &Shape) -> Result<u128> {
    let (anti, plain) = (shape.anti_list(), Shape::of(shape.size, shape.edge_list()));
    let with = |subset: usize| {
        let chosen = anti.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
        chosen.fold(plain, |shape, (_, &(u, v))| shape.toggled(u, v))
    };
    let shapes: Vec<_> = (0..1 << anti.len()).map(with).collect();
    let mut maps = [Some(0); 2];
    for (subset, count) in census::count(scheduler, host, &shapes)?.into_iter().enumerate() {
        let sum = &mut maps[subset.count_ones() as usize % 2];
        *sum = plus(*sum, count.checked_mul(shapes[subset].automorphisms().into()));
    }
    let (added, taken) = maps[0].zip(maps[1]).ok_or_else(overflow)?;
    Ok((added - taken) / u128::from(shape.automorphisms()))
}

/// The counts of all the connected `shapes` of one size, which ascend by their number of edges.
pub fn motifs(
    scheduler: &mut Scheduler,
    host: Host,
    shapes: &[Shape],
    induced: bool,
) -> Result<Vec<u128>> {
    let (clique, others) = shapes.split_last().expect("there is a motif of each size");
    let mut counts = match clique.size {
        2 => Vec::new(),
        3..=census::LARGEST => census::count(scheduler, host, others)?,
        size => by_loops(scheduler, Planner::new(host, size, Vec::new(), None)?, others)?,
    };
    counts.push(matches(scheduler, &Query::new(host, &Pattern::of_shape(clique)))?);
    if induced {
        for (dense, copies) in copies_within(host.team, shapes).iter().enumerate().rev() {
            for (sparse, &copies) in copies.iter().enumerate().take(dense) {
                counts[sparse] -= counts[dense] * u128::from(copies);
            }
        }
    }
    Ok(counts)
}

/// Entry `[g][h]`: the copies of shape h in shape g. Each survives the loss of any edge that it
/// does not use, which ties the row to those of the shapes with one edge fewer.
fn copies_within(team: &Team, shapes: &[Shape]) -> Vec<Vec<u32>> {
    let places: HashMap<_, _> = shapes.iter().zip(0usize..).collect();
    let edges: Vec<_> = shapes.iter().map(|shape| shape.edge_list().len() as u32).collect();
    let thinned = team.map(shapes, |shape| {
        let without = shape.edge_list().into_iter().map(|(u, v)| shape.toggled(u, v));
        Vec::from_iter(without.filter(Shape::is_connected).map(|less| places[&less.canonical()]))
    });
    let mut copies: Vec<Vec<u32>> = Vec::new();
    for (g, thinned) in thinned.iter().enumerate() {
        let within = |h: usize| match edges[g].saturating_sub(edges[h]) {
            0 => u32::from(g == h),
            spare => thinned.iter().map(|&less| copies[less][h]).sum::<u32>() / spare,
        };
        copies.push((0..shapes.len()).map(within).collect());
    }
    copies
}

struct Searches<'a> {
    planner: &'a Planner<'a>,
    plans: Vec<Plan>,
    /// Each with the number of its plan.
    tasks: Vec<(usize, Task)>,
}

impl<'a> Searches<'a> {
    fn new(scheduler: &Scheduler, planner: &'a Planner, shapes: &[Shape]) -> Result<Self> {
        let is_folded = planner.twins.is_some();
        let purpose = if is_folded { Purpose::CountFolded } else { Purpose::Count };
        let (team, planned) = (planner.host.team, planner.plans(scheduler, shapes, purpose)?);
        let all_steps = planned.iter().map(|(_, steps)| steps).sum::<f64>().max(1.0);
        let wanted = tasks::worth(if is_folded { all_steps.min(FOLDED_STEPS) } else { all_steps });
        let cut =
            |(plan, steps): &(Plan, f64)| planner.tasks(plan, wanted * steps / all_steps + 1.0);
        let numbered =
            |(at, tasks): (usize, Vec<Task>)| tasks.into_iter().map(move |task| (at, task));
        let tasks = team.map(&planned, cut).into_iter().enumerate().flat_map(numbered).collect();
        Ok(Self { planner, plans: planned.into_iter().map(|(plan, _)| plan).collect(), tasks })
    }

    fn signature(&self) -> u64 {
        let name = if self.planner.twins.is_some() { "folded searches" } else { "searches" };
        fingerprint(&(name, &self.plans, &self.tasks))
    }

    /// Counts for the first task of a `run`.
    fn count(&self, engine: &mut Engine, run: &[(usize, Task)], out: &mut Outlet) -> Result<()> {
        let (at, task) = &run[0];
        let (plan, mut total) = (&self.plans[*at], Some(0));
        let horizon = run[run.partition_point(|later| later.0 == *at) - 1].1.roots.end;
        _ = engine.search_task(plan, task, horizon, out.dismissal(), &mut |engine| {
            let mut matches = engine.completions(plan);
            if let Some(twins) = &self.planner.twins {
                matches = times(matches, twins.weight(engine.matched(plan)));
            }
            total = plus(total, matches);
            if total.is_some() { Flow::Go } else { Flow::Stop }
        });
        add_to(out, *at, total)
    }
}

/// The counts of `shapes` of one size.
pub fn by_loops(
    scheduler: &mut Scheduler,
    mut planner: Planner,
    shapes: &[Shape],
) -> Result<Vec<u128>> {
    let unfolded = || Searches::new(scheduler, &planner, shapes).map(|job| job.signature());
    if let Some(twins) = planner.twins_to_fold(shapes)?
        && !scheduler.has_begun(unfolded)?
    {
        planner.twins = Some(twins);
    }
    let searches = Searches::new(scheduler, &planner, shapes)?;
    let tasks = &searches.tasks;
    let sums = scheduler.sums("counting matches", tasks.len(), searches.signature(), &|out| {
        let mut engine = planner.engine()?;
        out.for_each_task(tasks, |out, run| searches.count(&mut engine, run, out))
    })?;
    let repeats = |plan: &Plan| match planner.twins {
        Some(_) => u128::from(plan.shape.automorphisms()) / plan.tail_orderings(),
        None => 1,
    };
    Ok(searches.plans.iter().enumerate().map(|(at, plan)| sums.get(at) / repeats(plan)).collect())
}
