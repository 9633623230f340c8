//! The job that lists matches, in the form that its reader wants.

use super::cliques::{self, Search};
use super::engine::Engine;
use super::neighbourhood::Neighbourhood;
use super::pattern::shape::MAX_SIZE;
use super::pattern::{Form, Pattern};
use super::plan::{Plan, Purpose};
use super::planner::Planner;
use super::replica::Replica;
use super::scheduler::{Flow, Job, Outlet};
use super::stars;
use super::tasks::{self, Slice, Task};
use crate::error::Result;
use crate::util::bits;
use crate::util::memory;
use crate::util::random::fingerprint;
use crate::util::rows::Rows;
use crate::util::team::Team;

/// A run of matches is written in parts of about this many vertices.
const RUN: usize = 4096;

/// How each vertex of a match is written.
pub enum Encoding {
    /// As a 64-bit word from this table.
    Words(Vec<u64>),
    /// As text from this table, with a line for each match.
    Text(Rows<u8>),
}

impl Encoding {
    /// The vertices' ids.
    pub fn ids(team: &Team, replica: &Replica) -> Result<Self> {
        team.tabulate(replica.rows.count(), |v| replica.id(v as u32)).map(Self::Words)
    }

    /// Their numbers in the replica.
    pub fn numbers(replica: &Replica) -> Result<Self> {
        memory::collect(replica.vertices().map(u64::from)).map(Self::Words)
    }

    pub fn text(replica: &Replica) -> Result<Self> {
        let (mut words, mut word) = (Rows::default(), Vec::new());
        for v in replica.vertices() {
            word.clear();
            replica.spell(v, &mut word);
            word.push(b' ');
            words.push(&word)?;
        }
        Ok(Self::Text(words))
    }
}

enum Method<'a> {
    Cliques,
    Stars { induced: bool },
    Search(Box<(Planner<'a>, Plan)>),
}

pub struct Listing<'a> {
    replica: &'a Replica,
    width: usize,
    method: Method<'a>,
    tasks: Vec<Task>,
    encoding: Encoding,
    /// No task gives more matches.
    limit: u64,
}

impl<'a> Listing<'a> {
    pub fn new(
        team: &Team,
        replica: &'a Replica,
        pattern: &Pattern,
        encoding: Encoding,
        limit: u64,
    ) -> Result<Self> {
        let (method, tasks) = match (&pattern.form, pattern.as_clique()) {
            (&Form::Clique(size), _) | (_, Some(size @ 3..)) => {
                (Method::Cliques, cliques::tasks(replica, size))
            }
            (&Form::Star { size, induced }, _) => {
                (Method::Stars { induced }, stars::tasks(replica, size - 1))
            }
            (Form::Small(shape), _) => {
                let planner = Planner::new(team, replica, &pattern.labels, shape.size)?;
                let (plan, steps) = planner.plan(shape, Purpose::List)?;
                // Writing the matches takes longer than the steps that find them.
                let tasks = planner.tasks(&plan, tasks::worth(8.0 * steps));
                (Method::Search(Box::new((planner, plan))), tasks)
            }
        };
        let tasks = if limit == 0 { Vec::new() } else { tasks };
        Ok(Self { replica, width: pattern.width(), method, tasks, encoding, limit })
    }

    fn list_cliques<'s>(
        &'s self,
        local: &mut Neighbourhood<'s>,
        root: u32,
        slice: Slice,
        pen: &mut Pen,
    ) -> Result<Flow> {
        let above = self.replica.higher_degree(root);
        if above.len() + 1 < self.width {
            return Ok(Flow::Go);
        }
        local.fill_matrix(above)?;
        let (search, mut lasts) =
            (Search { matrix: &local.matrix, dismissal: pen.out.dismissal() }, Vec::new());
        let mut row = vec![root; self.width];
        Ok(search.list(self.width - 1, slice, &mut |firsts, last| {
            row[1..].iter_mut().zip(firsts).for_each(|(vertex, &at)| *vertex = above[at]);
            lasts.clear();
            lasts.extend(bits::ones(last).map(|at| above[at]));
            pen.write(&row, self.width - 1, &lasts)
        }))
    }

    fn list_stars<'s>(
        &'s self,
        local: &mut Neighbourhood<'s>,
        centre: u32,
        slice: Slice,
        pen: &mut Pen,
    ) -> Result<Flow> {
        let around = self.replica.row(centre);
        match self.method {
            _ if around.len() + 1 < self.width => return Ok(Flow::Go),
            Method::Stars { induced: true } => local.fill_rows(around)?,
            _ => {
                local.rows = Rows { offsets: memory::zeroed(around.len() + 1)?, items: Vec::new() }
            }
        }
        let mut row = vec![centre; self.width];
        Ok(stars::list(&local.rows, self.width - 1, slice, pen.out.dismissal(), |leaves| {
            row[1..].iter_mut().zip(leaves).for_each(|(vertex, &at)| *vertex = around[at]);
            pen.write(&row, 0, &[centre])
        }))
    }
}

pub enum Scratch<'a> {
    Local(Neighbourhood<'a>),
    Engine(Engine<'a>, &'a Plan),
}

impl Job for Listing<'_> {
    type Scratch<'a>
        = Scratch<'a>
    where
        Self: 'a;

    fn tasks(&self) -> usize {
        self.tasks.len()
    }

    fn signature(&self) -> u64 {
        let plan = if let Method::Search(search) = &self.method { Some(&search.1) } else { None };
        fingerprint(&("listing", plan, &self.tasks))
    }

    fn scratch(&self) -> Result<Scratch<'_>> {
        match &self.method {
            Method::Search(search) => Ok(Scratch::Engine(search.0.engine()?, &search.1)),
            _ => Neighbourhood::new(self.replica).map(Scratch::Local),
        }
    }

    fn run<'a>(&'a self, scratch: &mut Scratch<'a>, task: usize, out: &mut Outlet) -> Result<()> {
        let (task, dismissal) = (&self.tasks[task], out.dismissal());
        let mut pen = Pen { encoding: &self.encoding, out, left: self.limit, around: Vec::new() };
        match scratch {
            Scratch::Engine(engine, plan) => {
                let (mut row, hole) = ([0; MAX_SIZE], plan.columns[self.width - 1]);
                _ = engine.search_task(plan, task, dismissal, &mut |engine| {
                    let matched = engine.matched(plan);
                    matched.iter().zip(&plan.columns).for_each(|(&v, &column)| row[column] = v);
                    let mut write = |lasts: &[u32]| pen.write(&row[..self.width], hole, lasts);
                    match matched.get(self.width - 1) {
                        Some(&last) => write(&[last]),
                        None => engine.for_each_last(plan, write),
                    }
                });
            }
            Scratch::Local(local) => {
                for root in task.roots.clone() {
                    let flow = match self.method {
                        Method::Cliques => self.list_cliques(local, root, task.slice, &mut pen),
                        _ => self.list_stars(local, root, task.slice, &mut pen),
                    };
                    if flow? == Flow::Stop {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Writes one task's matches.
struct Pen<'a, 'b> {
    encoding: &'a Encoding,
    out: &'a mut Outlet<'b>,
    left: u64,
    /// The encoded vertices that a run of matches shares.
    around: Vec<u8>,
}

impl Pen<'_, '_> {
    /// Writes `row` with each of `lasts` in the column `hole`.
    #[inline]
    fn write(&mut self, row: &[u32], hole: usize, lasts: &[u32]) -> Flow {
        let lasts = &lasts[..(lasts.len() as u64).min(self.left) as usize];
        self.left -= lasts.len() as u64;
        let part = if lasts.len() * row.len() <= RUN { RUN } else { RUN.div_ceil(row.len()) };
        let flow = Flow::of_each(lasts.chunks(part), |lasts| {
            let bytes = &mut self.out.bytes;
            match (self.encoding, row.len()) {
                // With the width known, each match is a few stores.
                (Encoding::Words(ids), 3) => {
                    push_words(ids, &row[..3], hole, lasts, &mut [0; 24], bytes)
                }
                (Encoding::Words(ids), 4) => {
                    push_words(ids, &row[..4], hole, lasts, &mut [0; 32], bytes)
                }
                (Encoding::Words(ids), width) => {
                    self.around.resize(8 * width, 0);
                    push_words(ids, row, hole, lasts, &mut self.around, bytes);
                }
                (Encoding::Text(words), _) => {
                    push_lines(words, row, hole, lasts, &mut self.around, bytes)
                }
            }
            self.out.spill()
        });
        if self.left == 0 {
            self.out.hurry();
            return Flow::Stop;
        }
        flow
    }
}

#[inline(always)]
fn push_words(
    ids: &[u64],
    row: &[u32],
    hole: usize,
    lasts: &[u32],
    shared: &mut [u8],
    out: &mut Vec<u8>,
) {
    let word = |v: u32| ids[v as usize].to_ne_bytes();
    shared.as_chunks_mut().0.iter_mut().zip(row).for_each(|(slot, &v)| *slot = word(v));
    let start = out.len();
    out.resize(start + lasts.len() * shared.len(), 0);
    for (slot, &last) in out[start..].chunks_exact_mut(shared.len()).zip(lasts) {
        slot.copy_from_slice(shared);
        slot.as_chunks_mut().0[hole] = word(last);
    }
}

fn push_lines(
    words: &Rows<u8>,
    row: &[u32],
    hole: usize,
    lasts: &[u32],
    shared: &mut Vec<u8>,
    out: &mut Vec<u8>,
) {
    let word = |v: &u32| words.row(*v as usize);
    shared.clear();
    row[..hole].iter().for_each(|v| shared.extend_from_slice(word(v)));
    let cut = shared.len();
    row[hole + 1..].iter().for_each(|v| shared.extend_from_slice(word(v)));
    for last in lasts {
        [&shared[..cut], word(last), &shared[cut..]]
            .iter()
            .for_each(|part| out.extend_from_slice(part));
        out.pop();
        out.push(b'\n');
    }
}
