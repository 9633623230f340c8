//! The job that goes through the matches, by the best method for the pattern, to write, sample or tally them.

use super::candidates::Exploration;
use super::cliques::{self, Among, Search};
use super::engine::Engine;
use super::neighbourhood::Neighbourhood;
use super::orbit_counts::OrbitCounts;
use super::pattern::Form;
use super::pattern::shape::MAX_SIZE;
use super::pattern::symmetry::Group;
use super::pattern::template::Template;
use super::pen::{Encoding, Pen};
use super::plan::{Plan, Purpose};
use super::planner::Planner;
use super::query::{Host, Query};
use super::reader::{Reach, RowReader};
use super::sample::{Sample, Sampler};
use super::scheduler::{Flow, Outlet, Round, Scheduler, Tally};
use super::stars;
use super::tasks::{self, Slice, Task, horizon};
use crate::error::{Result, error};
use crate::util::bits;
use crate::util::memory;
use crate::util::random::fingerprint;
use crate::util::row_ref::RowRef;
use crate::util::rows::Rows;

enum Method<'a> {
    Cliques,
    Stars {
        induced: bool,
    },
    Loops(Box<(Planner<'a>, Plan)>),
    /// It has tasks of its own.
    Candidates(Box<Exploration>),
}

impl Method<'_> {
    fn signature(&self, tasks: &[Task]) -> u64 {
        let plan = match self {
            Self::Candidates(exploration) => return exploration.signature(),
            Self::Loops(loops) => Some(&loops.1),
            _ => None,
        };
        fingerprint(&("listing", plan, tasks))
    }
}

fn loops<'a>(
    scheduler: &Scheduler,
    query: &Query<'a>,
    template: &Template,
) -> Result<(Method<'a>, Vec<Task>)> {
    let (planner, shape) = Planner::for_query(query, template)?;
    let (plan, steps) = planner.plans(scheduler, &[shape], Purpose::List)?.remove(0);
    // Writing the matches takes longer than the steps that find them.
    let tasks = planner.tasks(&plan, tasks::worth(8.0 * steps));
    Ok((Method::Loops(Box::new((planner, plan))), tasks))
}

struct Listing<'a> {
    host: Host<'a>,
    width: usize,
    method: Method<'a>,
    tasks: Vec<Task>,
}

/// Where one task's matches go.
struct Sink<'a, 'b> {
    out: &'a mut Outlet<'b>,
    taker: Taker<'a>,
}

/// What becomes of the matches. Each task starts from a copy of an empty one.
#[derive(Clone)]
enum Taker<'a> {
    Pen(Pen<'a>),
    Sampler(Sampler),
    Orbits(OrbitCounts<'a>),
}

impl Taker<'_> {
    /// Like [`Outlet::for_each_task`], with a sink for each task.
    fn for_each_task<T>(
        &self,
        out: &mut Outlet,
        tasks: &[T],
        mut list: impl FnMut(&mut Sink, &[T]) -> Result<()>,
    ) -> Result<()> {
        out.for_each_task(tasks, |out, run| {
            let mut sink = Sink { out, taker: self.clone() };
            list(&mut sink, run)?;
            match &mut sink.taker {
                Taker::Sampler(sampler) => sampler.write_news(sink.out),
                Taker::Orbits(counts) => counts.write(sink.out),
                Taker::Pen(_) => {}
            }
            Ok(())
        })
    }
}

impl Sink<'_, '_> {
    /// Takes `row` with each of `lasts` in the column `hole`.
    #[inline]
    fn write(&mut self, row: &[u32], hole: usize, lasts: &[u32]) -> Flow {
        match &mut self.taker {
            Taker::Pen(pen) => pen.write(self.out, row, hole, lasts),
            Taker::Orbits(counts) => counts.add(self.out, row, hole, lasts),
            Taker::Sampler(sampler) => {
                _ = sampler.show(row, hole, lasts);
                sampler.add(lasts.len() as u128).and(sampler.spill(self.out))
            }
        }
    }
}

/// The automorphisms by which the query's matches are to be renumbered, if it wants all maps.
pub fn renumberings(query: &Query) -> Result<Option<Group>> {
    let too_large =
        || error!(Argument, "the pattern is too large: --maps lists those of up to 64 vertices");
    let group = || Ok(query.symmetry().ok_or_else(too_large)?.group());
    query.pattern.wants_maps.then(group).transpose()
}

/// A round that writes up to `limit` matches from each task.
pub fn write(
    scheduler: &mut Scheduler,
    query: &Query,
    phase: &'static str,
    encoding: &Encoding,
    limit: u64,
    tally: &mut dyn Tally,
) -> Result<Vec<u8>> {
    let (wanted, group) = (Sampler::new(query.distinct_among(limit), 0, 0), renumberings(query)?);
    let taker = Taker::Pen(Pen::new(encoding, group.as_ref(), limit));
    Listing::new(scheduler, query, &wanted, true)?.run(scheduler, phase, &taker, tally)
}

/// A round that counts each vertex's matches at the `orbits` of the columns.
pub fn count_orbits(
    scheduler: &mut Scheduler,
    query: &Query,
    orbits: &[usize],
    tally: &mut dyn Tally,
) -> Result<Vec<u8>> {
    let job = Listing::new(scheduler, query, &Sampler::new(u128::MAX, 0, 0), true)?;
    let taker = Taker::Orbits(OrbitCounts::new(query.host.replica, orbits));
    job.run(scheduler, "counting matches", &taker, tally)
}

/// Counts up to `limit` matches, and keeps `shown` of them. Maps that differ by an automorphism count once.
pub fn sample(
    scheduler: &mut Scheduler,
    query: &Query,
    phase: &'static str,
    limit: u128,
    shown: usize,
) -> Result<Sample> {
    let mut sampler = Sampler::new(limit, shown, query.pattern.width());
    let job = Listing::new(scheduler, query, &sampler, false)?;
    if let Method::Candidates(exploration) = &job.method
        && let Some(sample) = &exploration.settled
    {
        return Ok(sample.clone());
    }
    let taker = Taker::Sampler(sampler.clone());
    Ok(Sample::from_bytes(&job.run(scheduler, phase, &taker, &mut sampler)?))
}

impl<'a> Listing<'a> {
    /// For a round that `lists` the `wanted` matches, or else samples them.
    fn new(
        scheduler: &Scheduler,
        query: &Query<'a>,
        wanted: &Sampler,
        lists: bool,
    ) -> Result<Self> {
        let (pattern, replica) = (&query.pattern, query.host.replica);
        let is_begun_by_loops = |template: &Template| {
            let signature = || {
                loops(scheduler, query, template).map(|(method, tasks)| method.signature(&tasks))
            };
            if template.size() <= MAX_SIZE { scheduler.has_begun(signature) } else { Ok(false) }
        };
        let (method, tasks) =
            match (&pattern.form, pattern.as_clique().filter(|_| query.host.forced.is_none())) {
                _ if wanted.wanted() == 0 => (Method::Cliques, Vec::new()),
                (&Form::Clique(size), _) | (_, Some(size @ 3..)) => {
                    (Method::Cliques, cliques::tasks(replica, size))
                }
                (&Form::Star { size, induced }, _) => {
                    (Method::Stars { induced }, stars::tasks(replica, size - 1))
                }
                (Form::Drawn(template), _)
                    if query.is_selective(template, wanted.wanted())
                        && !is_begun_by_loops(template)? =>
                {
                    let template = template.by_columns();
                    let exploration = Exploration::new(scheduler, query, &template, wanted, lists)?;
                    (Method::Candidates(exploration.into()), Vec::new())
                }
                (Form::Drawn(template), _) => loops(scheduler, query, template)?,
            };
        Ok(Self { host: query.host, width: pattern.width(), method, tasks })
    }

    fn run(
        &self,
        scheduler: &mut Scheduler,
        phase: &'static str,
        taker: &Taker,
        tally: &mut dyn Tally,
    ) -> Result<Vec<u8>> {
        let (tasks, is_brief) = match &self.method {
            Method::Candidates(search) => (search.tasks.len(), search.repeats_a_trial()),
            _ => (self.tasks.len(), false),
        };
        let round = Round { phase, tasks, signature: self.method.signature(&self.tasks), is_brief };
        scheduler.round(round, tally, &|out| match &self.method {
            Method::Loops(loops) => {
                let mut engine = loops.0.engine()?;
                taker.for_each_task(out, &self.tasks, |sink, run| {
                    self.list_by_loops(&mut engine, &loops.1, run, sink);
                    Ok(())
                })
            }
            Method::Candidates(exploration) => self.explore(exploration, taker, out),
            Method::Cliques | Method::Stars { .. } => self.list_around_roots(taker, out),
        })
    }

    fn explore(&self, exploration: &Exploration, taker: &Taker, out: &mut Outlet) -> Result<()> {
        let (mut explorer, dismissal) =
            (exploration.explorer(self.host.reader())?, out.dismissal());
        taker.for_each_task(out, &exploration.tasks, |sink, run| {
            explorer.run(run[0].as_ref(), dismissal, &mut |search| match &mut sink.taker {
                Taker::Sampler(sampler) => search.sample_tail(sampler).and(sampler.spill(sink.out)),
                _ => search.list_tail(&mut |row, hole, lasts| sink.write(row, hole, lasts)),
            });
            Ok(())
        })
    }

    fn list_around_roots(&self, taker: &Taker, out: &mut Outlet) -> Result<()> {
        let (reader, local) = (&self.host.reader(), &mut Neighbourhood::new(self.host.replica)?);
        let least = self.width - 1;
        let reach = match self.method {
            Method::Cliques => Among::Higher.reach(least),
            Method::Stars { induced: true } => Among::Strangers.reach(least),
            _ => Reach { least, ..Reach::ROOT },
        };
        taker.for_each_task(out, &self.tasks, |sink, run| {
            for root in reader.roots_of(run, reach) {
                let flow = match self.method {
                    Method::Cliques => self.list_cliques((reader, local), root, run[0].slice, sink),
                    _ => self.list_stars((reader, local), root, run[0].slice, sink),
                };
                if flow? == Flow::Stop {
                    break;
                }
            }
            Ok(())
        })
    }

    fn list_by_loops(&self, engine: &mut Engine, plan: &Plan, run: &[Task], sink: &mut Sink) {
        let (mut row, hole) = ([0; MAX_SIZE], plan.columns[self.width - 1]);
        _ = engine.search_task(plan, &run[0], horizon(run), sink.out.dismissal(), &mut |engine| {
            let matched = engine.matched(plan);
            matched.iter().zip(&plan.columns).for_each(|(&v, &column)| row[column] = v);
            let mut write = |lasts: &[u32]| sink.write(&row[..self.width], hole, lasts);
            match matched.get(self.width - 1) {
                Some(&last) => write(&[last]),
                None => engine.for_each_last(plan, write),
            }
        });
    }

    fn list_cliques<'s>(
        &'s self,
        (reader, local): (&RowReader, &mut Neighbourhood<'s>),
        (root, above): (u32, RowRef<'s>),
        slice: Slice,
        sink: &mut Sink,
    ) -> Result<Flow> {
        local.fill_matrix(reader, &above)?;
        let (search, mut lasts) =
            (Search { matrix: &local.matrix, dismissal: sink.out.dismissal() }, Vec::new());
        let mut row = vec![root; self.width];
        Ok(search.list(self.width - 1, slice, &mut |firsts, last| {
            row[1..].iter_mut().zip(firsts).for_each(|(vertex, &at)| *vertex = above[at]);
            lasts.clear();
            lasts.extend(bits::ones(last).map(|at| above[at]));
            sink.write(&row, self.width - 1, &lasts)
        }))
    }

    fn list_stars<'s>(
        &'s self,
        (reader, local): (&RowReader, &mut Neighbourhood<'s>),
        (centre, around): (u32, RowRef<'s>),
        slice: Slice,
        sink: &mut Sink,
    ) -> Result<Flow> {
        match self.method {
            Method::Stars { induced: true } => local.fill_rows(reader, &around)?,
            _ => {
                local.rows = Rows { offsets: memory::zeroed(around.len() + 1)?, items: Vec::new() }
            }
        }
        let mut row = vec![centre; self.width];
        Ok(stars::list(&local.rows, self.width - 1, slice, sink.out.dismissal(), |leaves| {
            row[1..].iter_mut().zip(leaves).for_each(|(vertex, &at)| *vertex = around[at]);
            sink.write(&row, 0, &[centre])
        }))
    }
}
