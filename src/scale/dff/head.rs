//! The head: collects each sample from the workers' heartbeats, and streams it to disk.

use std::cell::{Cell, RefCell};

use foldhash::HashSet;

use super::link::{Command, Edge, HeadLink};
use super::stitch;
use super::survey::Survey;
use crate::context::Context;
use crate::error::{Result, error};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::io::output::Output;
use crate::io::output::field::Kind;
use crate::io::output::subject::{Detail, Slabs, Subject, Visit};
use crate::scale::dff_seconds::timed;
use crate::scale::fidelity::{Counted, Profile};
use crate::scale::map::{append_map, create_map};
use crate::scale::options::ScaleOptions;
use crate::scale::request::Destination;
use crate::util::even_share;
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;

pub struct Plan<'a> {
    vertices: usize,
    samples: usize,
    options: &'a ScaleOptions,
    names: Option<&'a Rows<u8>>,
}

/// By default a factor up to a half is one sample, and a larger one is samples of about a quarter.
pub fn sample_count(vertices: usize, factor: f64, options: &ScaleOptions) -> usize {
    let samples = match options.sample_size {
        // A quotient that should be whole may come out a hair above.
        Some(share) => (factor / share - 1e-9).ceil() as usize,
        None if factor <= 0.5 => 1,
        None => (4.0 * factor).round() as usize,
    };
    samples.min(vertices).max(1)
}

impl<'a> Plan<'a> {
    pub fn new(
        vertices: usize,
        factor: f64,
        options: &'a ScaleOptions,
        names: Option<&'a Rows<u8>>,
    ) -> Self {
        Self { vertices, samples: sample_count(vertices, factor, options), options, names }
    }

    /// Makes and delivers the graph, and returns its number of edges and what they are like.
    pub fn run(
        &self,
        reporter: &Context,
        link: &dyn HeadLink,
        to: &mut Destination,
        stitching: &mut f64,
    ) -> Result<(usize, Profile)> {
        // The workers take no part in writing.
        let context = &Context::alone(reporter.threads())?;
        let originals = if self.names.is_some() { Kind::Text } else { Kind::Unsigned };
        let map = create_map(context, self.options, originals, self.samples == 1)?;
        let stitches = match self.samples {
            1 => Vec::new(),
            _ => timed(stitching, || stitch::between(self.vertices, self.samples, self.options))?,
        };
        let head = Head {
            plan: self,
            reporter,
            context,
            link,
            stitches,
            survey: RefCell::default(),
            map: RefCell::new(map),
            originals: matches!(to, Destination::Memory(_)).then(RefCell::default),
            mapped: Cell::new(0),
        };
        let counted = Counted::new(&head);
        let subject = if self.samples == 1 {
            let sample = head.collect(0)?;
            Subject::Whole(timed(stitching, || stitch::within(sample, self.options))?)
        } else {
            Subject::streamed(&counted, None)
        };
        let staged = to.take(&subject)?;
        let edges = subject.edge_count()? as usize;
        let profile = match (subject.whole(), head.survey.take()) {
            (Some(graph), _) => Profile::of(graph, self.options.seed)?,
            (None, survey) => Profile {
                degrees: counted.degrees(),
                clustering: survey.clustering(),
                largest: survey.largest(context, &head.stitches)?,
            },
        };
        Output::finish_all(staged.into_iter().chain(head.map.take()).collect())?;
        if let (Destination::Memory(draft), Some(originals)) = (to, &head.originals) {
            draft.add_originals(0, &originals.take())?;
            draft.keeps_ids = self.samples == 1;
        }
        link.shut_down()?;
        Ok((edges, profile))
    }
}

struct Head<'a> {
    plan: &'a Plan<'a>,
    reporter: &'a Context,
    context: &'a Context,
    link: &'a dyn HeadLink,
    /// Both arcs of each edge between samples, ascending.
    stitches: Vec<[Vertex; 2]>,
    survey: RefCell<Survey>,
    map: RefCell<Option<Output<'a>>>,
    /// The original of each new vertex so far, for a graph that stays in memory.
    originals: Option<RefCell<Vec<u64>>>,
    /// How many samples are in the map. A format with a header burns each more than once.
    mapped: Cell<usize>,
}

impl Head<'_> {
    /// Runs rounds until the sample has exactly its vertices. It has their original ids.
    fn collect(&self, sample: usize) -> Result<Graph> {
        let Plan { vertices, samples, .. } = *self.plan;
        let share = even_share(vertices, samples, sample);
        let (mut seen, mut edges) = (HashSet::default(), Vec::<Edge>::new());
        seen.try_reserve(share.len()).map_err(|_| error!(Memory, "out of memory for a sample"))?;
        let mut command = Command::Reset(sample as u32);
        while seen.len() < share.len() {
            self.reporter.report("burning", share.start + seen.len(), vertices)?;
            let heartbeats = self.link.round(std::mem::replace(&mut command, Command::Continue))?;
            for &[from, to] in in_turns(&heartbeats) {
                seen.insert(from);
                let fits = seen.len() < share.len() || seen.contains(&to);
                seen.extend(fits.then_some(to));
                edges.try_push([from, if fits { to } else { from }])?;
                if seen.len() == share.len() {
                    break;
                }
            }
        }
        let graph = Graph::from_edges(self.context, &edges, false)?;
        if let Some(originals) = &self.originals {
            originals.borrow_mut().try_append(&graph.local_ids()?)?;
        }
        let graph =
            self.plan.names.iter().try_fold(graph, |graph, names| graph.named_from(names))?;
        if let Some(map) = self.map.borrow_mut().as_mut().filter(|_| self.mapped.get() == sample) {
            append_map(map, &graph, (samples > 1).then_some(share.start))?;
            self.mapped.set(sample + 1);
        }
        Ok(graph)
    }
}

/// An edge from each worker in turn, so that the cut-off favours none of them.
fn in_turns(heartbeats: &Rows<Edge>) -> impl Iterator<Item = &Edge> {
    let workers = 0..heartbeats.count();
    let longest = workers.clone().map(|worker| heartbeats.degree(worker)).max().unwrap_or(0);
    (0..longest).flat_map(move |at| {
        workers.clone().filter_map(move |worker| heartbeats.row(worker).get(at))
    })
}

impl Slabs for Head<'_> {
    fn context(&self) -> &Context {
        self.context
    }

    fn vertex_count(&self) -> usize {
        self.plan.vertices
    }

    fn arc_count(&self) -> Option<usize> {
        None
    }

    fn for_each(&self, _: Detail, visit: Visit) -> Result<()> {
        let (team, stitches) = (self.context.team(), &self.stitches);
        for sample in 0..self.plan.samples {
            let (graph, first) = (
                self.collect(sample)?,
                even_share(self.plan.vertices, self.plan.samples, sample).start,
            );
            let from = |vertex: usize| stitches.partition_point(|arc| arc[0].number() < vertex);
            let (inner, stitches) =
                (graph.rows(), &stitches[from(first)..from(first + graph.rows().count())]);
            if !self.survey.borrow().has_seen(first) {
                self.survey.borrow_mut().add(
                    &graph,
                    stitches,
                    self.plan.vertices,
                    self.plan.options.seed,
                )?;
            }
            let stitched = |local: usize| {
                let rest =
                    &stitches[stitches.partition_point(|arc| arc[0].number() < first + local)..];
                rest.iter()
                    .take_while(move |arc| arc[0].number() == first + local)
                    .map(|arc| arc[1])
            };
            let mut rows = Rows::with_lengths(team, inner.count(), |local| {
                inner.degree(local) + stitched(local).count()
            })?;
            rows.update(team, |local, row| {
                let neighbours = inner
                    .row(local)
                    .iter()
                    .map(|v| Vertex::new(first + v.number()))
                    .chain(stitched(local));
                row.iter_mut().zip(neighbours).for_each(|(slot, neighbour)| *slot = neighbour);
                row.sort();
            });
            visit(first, &rows)?;
        }
        Ok(())
    }
}
