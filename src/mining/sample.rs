//! The number of matches up to a limit, and the first few of them.

use bytemuck::{cast_slice, pod_collect_to_vec};

use super::scheduler::{Flow, Outlet, Tally};
use crate::error::Result;

#[derive(Clone, Default)]
pub struct Sample {
    /// At most the limit. The largest number stands for any that is larger too.
    pub count: u128,
    /// Matches end to end, as the replica's vertices.
    pub first: Vec<u32>,
}

impl Sample {
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let Some((count, first)) = bytes.split_first_chunk() else { return Self::default() };
        Self { count: u128::from_le_bytes(*count), first: pod_collect_to_vec(first) }
    }

    fn to_bytes(&self) -> Vec<u8> {
        [&self.count.to_le_bytes(), cast_slice(&self.first)].concat()
    }
}

/// Takes a sample, in a task or from all tasks.
#[derive(Clone)]
pub struct Sampler {
    pub sample: Sample,
    limit: u128,
    /// The vertices of the matches that are to be shown.
    room: usize,
    /// How much of the count, and of those vertices, a task has passed on.
    passed: (u128, usize),
}

impl Sampler {
    /// `shown` matches of this `width` are kept.
    pub fn new(limit: u128, shown: usize, width: usize) -> Self {
        let room = limit.min(shown as u128) as usize * width;
        Self { sample: Sample::default(), limit, room, passed: (0, 0) }
    }

    /// The matches that are missing from the limit.
    #[inline]
    pub fn wanted(&self) -> u128 {
        self.limit - self.sample.count
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.sample.first.len() < self.room
    }

    /// Keeps `row` with each of `lasts` in the column `hole`, while there is room. It counts nothing.
    #[inline]
    pub fn show(&mut self, row: &[u32], hole: usize, lasts: &[u32]) -> Flow {
        Flow::of_each(lasts, |&last| {
            if self.has_room() {
                self.sample.first.extend([&row[..hole], &[last], &row[hole + 1..]].concat());
            }
            if self.has_room() { Flow::Go } else { Flow::Stop }
        })
    }

    #[inline]
    pub fn add(&mut self, count: u128) -> Flow {
        self.sample.count += count.min(self.wanted());
        if self.wanted() > 0 { Flow::Go } else { Flow::Stop }
    }

    /// Passes on what is new whenever that is a telling part of the limit, which other tasks may fill.
    #[inline]
    pub fn spill(&mut self, out: &mut Outlet) -> Flow {
        if self.sample.count - self.passed.0 <= self.limit / 16 {
            return Flow::Go;
        }
        self.write_news(out);
        out.pass_on()
    }

    pub fn write_news(&mut self, out: &mut Outlet) {
        let Sample { count, first } = &self.sample;
        let (counted, shown) = std::mem::replace(&mut self.passed, (*count, first.len()));
        if *count > counted {
            let news = Sample { count: count - counted, first: first[shown..].into() };
            out.bytes.extend(news.to_bytes());
        }
    }
}

impl Tally for Sampler {
    fn absorb(&mut self, piece: &[u8]) -> Result<Flow> {
        let Sample { count, first } = Sample::from_bytes(piece);
        self.sample.first.extend(first.into_iter().take(self.room - self.sample.first.len()));
        Ok(self.add(count))
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        Ok(self.sample.to_bytes())
    }

    /// Matches are the replica's numbers, which another release may give otherwise, so a round that has
    /// shown some starts afresh.
    fn restore(&mut self, saved: &[u8]) -> Result<bool> {
        let sample = Sample::from_bytes(saved);
        let is_plain = sample.first.is_empty() && (self.room == 0 || sample.count == 0);
        if is_plain {
            _ = self.add(sample.count);
        }
        Ok(is_plain)
    }
}
