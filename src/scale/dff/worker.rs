//! A worker: the fire on one partition.

use std::collections::VecDeque;

use super::link::{Command, Edge, WorkerLink};
use super::placement::Placed;
use crate::error::Result;
use crate::exchange::router::Outbox;
use crate::graph::halo::Halo;
use crate::graph::ids::Directory;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::scale::dff_seconds::{DffSeconds, timed};
use crate::scale::options::{Fire, ScaleOptions};
use crate::util::bits;
use crate::util::memory::{self, TryGrow};
use crate::util::random::Random;
use crate::util::rows::Rows;

const FIRST_RELIGHT: usize = 8;

pub struct Worker<'a> {
    rows: &'a Rows<Vertex>,
    halo: &'a Halo,
    ranges: &'a Ranges,
    directory: &'a Directory,
    options: &'a ScaleOptions,
    rank: u64,
    random: Random,
    /// A bit for each known vertex, set once this worker knows it to be burning or burned.
    burned: Vec<u64>,
    burning: VecDeque<Local>,
    /// The own vertices that have not been drawn for lighting.
    unlit: Vec<Vertex>,
    /// How many vertices the last relight lit, and how many more have burned since.
    relit: Option<usize>,
    burned_since: usize,
    /// The round's new edges, and its burn requests.
    edges: Vec<Edge>,
    requests: Outbox<'a, ()>,
    unburned: Vec<Vertex>,
}

impl<'a> Worker<'a> {
    pub fn new(
        Placed { graph, halo, directory, .. }: &'a Placed,
        options: &'a ScaleOptions,
    ) -> Result<Self> {
        Ok(Self {
            rows: graph.rows(),
            ranges: graph.ranges(),
            halo,
            directory,
            options,
            rank: graph.context().rank() as u64,
            random: Random::new(0, 0),
            burned: bits::cleared(halo.known())?,
            burning: memory::with_capacity(graph.ranges().own().len())?.into(),
            unlit: Vec::new(),
            relit: None,
            burned_since: 0,
            edges: Vec::new(),
            requests: Outbox::new(graph.ranges()),
            unburned: Vec::new(),
        })
    }

    /// Burns round after round, until the head says to shut down.
    pub fn run(&mut self, link: &impl WorkerLink) -> Result<DffSeconds> {
        let mut seconds = DffSeconds::default();
        loop {
            match timed(&mut seconds.waiting, || link.command())? {
                Command::ShutDown => return Ok(seconds),
                Command::Reset(sample) => self.reset(sample)?,
                Command::Continue => {}
            }
            timed(&mut seconds.spreading, || {
                (0..self.options.round_steps).try_for_each(|_| self.spread())
            })?;
            let requests = std::mem::replace(&mut self.requests, Outbox::new(self.ranges));
            if self.options.fire == Fire::Wild {
                for asked in timed(&mut seconds.burn_requests, || link.trade(requests))? {
                    self.burn(self.ranges.vertex(asked.to))?;
                }
            }
            timed(&mut seconds.heartbeats, || link.heartbeat(std::mem::take(&mut self.edges)))?;
        }
    }

    fn reset(&mut self, sample: u32) -> Result<()> {
        self.random = Random::new(self.options.seed, u64::from(sample) << 32 | self.rank);
        self.burned.fill(0);
        self.burning.clear();
        self.unlit = memory::collect(self.ranges.own_vertices())?;
        self.relit = None;
        self.light(1)
    }

    /// Sets `vertex` on fire, and says whether it was unburned.
    fn burn(&mut self, vertex: Vertex) -> Result<bool> {
        let known = self.halo.index(vertex);
        if bits::get(&self.burned, known) {
            return Ok(false);
        }
        bits::set(&mut self.burned, known);
        self.burned_since += 1;
        match self.ranges.local(vertex) {
            Some(local) => self.burning.push_back(local),
            None => self.requests.send(vertex, ())?,
        }
        Ok(true)
    }

    /// Lights `count` random unburned vertices, or all that are left.
    fn light(&mut self, mut count: usize) -> Result<()> {
        while count > 0 && !self.unlit.is_empty() {
            let vertex =
                self.unlit.swap_remove(self.random.below(self.unlit.len() as u64) as usize);
            if self.burn(vertex)? {
                self.edges.try_push([self.directory.id(vertex); 2])?;
                count -= 1;
            }
        }
        self.burned_since = 0;
        Ok(())
    }

    /// One step: the oldest burning vertex passes the fire on.
    fn spread(&mut self) -> Result<()> {
        if self.burning.is_empty() && !self.unlit.is_empty() {
            let count = next_relight(self.relit, self.burned_since);
            self.relit = Some(count);
            self.light(count)?;
        }
        let Some(local) = self.burning.pop_front() else { return Ok(()) };
        let id = self.directory.id(self.ranges.vertex(local));
        self.unburned.clear();
        for &other in self.rows.row(local.index()) {
            match bits::get(&self.burned, self.halo.index(other)) {
                true => self.edges.try_push([id, self.directory.id(other)])?,
                false => self.unburned.try_push(other)?,
            }
        }
        // The small subtraction keeps 0.7 x 10 from rounding up to 8.
        for _ in 0..(self.options.burn_rate * self.unburned.len() as f64 - 1e-9).ceil() as usize {
            let other =
                self.unburned.swap_remove(self.random.below(self.unburned.len() as u64) as usize);
            self.burn(other)?;
            self.edges.try_push([id, self.directory.id(other)])?;
        }
        Ok(())
    }
}

/// A relight doubles if the last one spread to fewer vertices than it lit, and halves otherwise.
fn next_relight(last: Option<usize>, burned_since: usize) -> usize {
    last.map_or(FIRST_RELIGHT, |last| if burned_since < last { 2 * last } else { last.div_ceil(2) })
}

#[test]
fn relights_start_at_eight_then_double_or_halve() {
    let cases = [(None, 0), (Some(8), 7), (Some(8), 8), (Some(1), 5)];
    assert_eq!(cases.map(|(last, burned)| next_relight(last, burned)), [8, 16, 4, 1]);
}
