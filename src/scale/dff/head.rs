//! The head: collects each sample from the workers' heartbeats, and streams it to disk.

use std::cell::RefCell;

use foldhash::HashSet;

use super::link::{Command, Edge, HeadLink};
use super::stitch;
use super::survey::Survey;
use crate::context::Context;
use crate::error::{Result, error};
use crate::exchange::members::run_of;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::io::output::Output;
use crate::io::output::field::Kind;
use crate::io::output::subject::{Detail, Slabs, Subject, Visit};
use crate::scale::dff_seconds::timed;
use crate::scale::fidelity::{Counted, Profile};
use crate::scale::map::{append_map, create_map};
use crate::scale::request::{Destination, Request};
use crate::util::even_share;
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;

/// The graph that the head has delivered.
pub struct Made {
    pub edges: usize,
    pub profile: Profile,
    pub stitching_seconds: f64,
}

/// By default a factor up to a half is one sample, and a larger one is samples of about a quarter.
pub fn sample_count(&Request { vertices, factor, options, .. }: &Request) -> usize {
    let samples = match options.sample_size {
        // A quotient that should be whole may come out a hair above.
        Some(share) => (factor / share - 1e-9).ceil() as usize,
        None if factor <= 0.5 => 1,
        None => (4.0 * factor).round() as usize,
    };
    samples.min(vertices).max(1)
}

/// Makes and delivers the graph. If the vertices have names, `names` holds all of them, by id.
pub fn run(
    request: &Request,
    names: Option<&Rows<u8>>,
    link: HeadLink,
    to: &mut Destination,
) -> Result<Made> {
    let (options, samples, mut seconds) = (request.options, sample_count(request), 0.0);
    // The workers take no part in writing.
    let context = &Context::alone(request.source.context().threads())?;
    let originals = if names.is_some() { Kind::Text } else { Kind::Unsigned };
    let map = create_map(context, options, originals, samples == 1)?;
    let stitches = match samples {
        1 => Vec::new(),
        _ => timed(&mut seconds, || stitch::between(request.vertices, samples, options))?,
    };
    let head = Head {
        request,
        samples,
        names,
        context,
        link,
        stitches,
        survey: RefCell::default(),
        map: RefCell::new(map),
        originals: matches!(to, Destination::Memory(_)).then(RefCell::default),
    };
    let counted = Counted::new(&head);
    let subject = if samples == 1 {
        let sample = head.collect(0)?;
        Subject::Whole(timed(&mut seconds, || stitch::within(sample, options))?)
    } else {
        Subject::streamed(&counted, None)
    };
    let staged = to.take(&subject)?;
    let edges = subject.edge_count()? as usize;
    let profile = match (subject.whole(), head.survey.take()) {
        (Some(graph), _) => Profile::of(graph, options.seed)?,
        (None, survey) => Profile {
            degrees: counted.degrees(),
            clustering: survey.clustering(),
            largest: survey.largest(context, &head.stitches)?,
        },
    };
    Output::finish_all(staged.into_iter().chain(head.map.take()).collect())?;
    if let (Destination::Memory(draft), Some(originals)) = (to, &head.originals) {
        draft.add_originals(0, &originals.take())?;
        draft.keeps_ids = samples == 1;
    }
    Ok(Made { edges, profile, stitching_seconds: seconds })
}

struct Head<'a> {
    request: &'a Request<'a>,
    samples: usize,
    names: Option<&'a Rows<u8>>,
    context: &'a Context,
    link: HeadLink<'a>,
    /// Both arcs of each edge between samples, ascending.
    stitches: Vec<[Vertex; 2]>,
    survey: RefCell<Survey>,
    map: RefCell<Option<Output<'a>>>,
    /// The original of each new vertex so far, for a graph that stays in memory.
    originals: Option<RefCell<Vec<u64>>>,
}

impl Head<'_> {
    /// Runs rounds until the sample has exactly its vertices. It has their original ids.
    fn collect(&self, sample: usize) -> Result<Graph> {
        let (vertices, samples) = (self.request.vertices, self.samples);
        let share = even_share(vertices, samples, sample);
        let (mut seen, mut edges) = (HashSet::default(), Vec::<Edge>::new());
        seen.try_reserve(share.len()).map_err(|_| error!(Memory, "out of memory for a sample"))?;
        let mut command = Command::Reset(sample as u32);
        while seen.len() < share.len() {
            self.request.source.context().report("burning", share.start + seen.len(), vertices)?;
            let heartbeats = (self.link)(std::mem::replace(&mut command, Command::Continue))?;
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
        let graph = self.names.iter().try_fold(graph, |graph, names| graph.named_from(names))?;
        // A format with a header burns each sample more than once.
        let is_new = !self.survey.borrow().has_seen(share.start);
        if let Some(map) = self.map.borrow_mut().as_mut().filter(|_| is_new) {
            append_map(map, &graph, (samples > 1).then_some(share.start))?;
        }
        Ok(graph)
    }
}

/// An edge from each worker in turn, so that the cut-off favours none of them.
fn in_turns(heartbeats: &Rows<Edge>) -> impl Iterator<Item = &Edge> {
    let longest = heartbeats.iter().map(<[Edge]>::len).max().unwrap_or(0);
    (0..longest).flat_map(move |at| heartbeats.iter().filter_map(move |edges| edges.get(at)))
}

impl Slabs for Head<'_> {
    fn context(&self) -> &Context {
        self.context
    }

    fn vertex_count(&self) -> usize {
        self.request.vertices
    }

    fn arc_count(&self) -> Option<usize> {
        None
    }

    fn for_each(&self, _: Detail, visit: Visit) -> Result<()> {
        let (vertices, seed) = (self.request.vertices, self.request.options.seed);
        let team = self.context.team();
        for sample in 0..self.samples {
            let graph = self.collect(sample)?;
            let (inner, first) = (graph.rows(), even_share(vertices, self.samples, sample).start);
            let from = |vertex| self.stitches.partition_point(|arc| arc[0].number() < vertex);
            let stitches = &self.stitches[from(first)..from(first + inner.count())];
            if !self.survey.borrow().has_seen(first) {
                self.survey.borrow_mut().add(&graph, stitches, vertices, seed)?;
            }
            let stitched = |local: usize| {
                let tail = Vertex::new(first + local);
                run_of(stitches, tail, |arc| arc[0]).iter().map(|arc| arc[1])
            };
            let degree = |local: usize| inner.degree(local) + stitched(local).count();
            let mut rows = Rows::with_lengths(team, inner.count(), degree)?;
            rows.update(team, |local, row| {
                let within = inner.row(local).iter().map(|to| Vertex::new(first + to.number()));
                row.iter_mut().zip(within.chain(stitched(local))).for_each(|(slot, to)| *slot = to);
                row.sort();
            });
            visit(first, &rows)?;
        }
        Ok(())
    }
}
