//! Which vertices have arcs. A search spends no time on the others.

use std::rc::Rc;

use crate::error::Result;
use crate::graph::Graph;
use crate::simd::Simd;
use crate::util::bits;

pub struct Linked {
    /// The own words of two bitmaps: the vertices that have an arc, and those that have several.
    pub words: Vec<[u64; 2]>,
    /// The number of the former on all ranks.
    pub count: usize,
}

impl Linked {
    /// Collective. They are found on first use.
    pub fn of(graph: &Graph) -> Result<Rc<Self>> {
        graph.index(|| Self::new(graph))
    }

    fn new(graph: &Graph) -> Result<Self> {
        const TASK_WORDS: usize = 256;
        let (context, own, offsets) =
            (graph.context(), graph.ranges().own(), &graph.rows().offsets);
        let (span, simd) = (bits::words_of(&own), Simd::best());
        let mut words = context.team().zeroed::<[u64; 2]>(span.len())?;
        let tasks = words.chunks_mut(TASK_WORDS).enumerate();
        let counts = context.team().map(tasks, |(task, words)| {
            let mut count = 0;
            for (words, at) in words.iter_mut().zip(span.start + TASK_WORDS * task..) {
                let (start, end) = ((64 * at).max(own.start), (64 * at + 64).min(own.end));
                let offsets = &offsets[start - own.start..=end - own.start];
                let (spans, mut degrees) = (offsets.iter().zip(&offsets[1..]), [0; 64]);
                for (degree, span) in degrees[start % 64..].iter_mut().zip(spans) {
                    *degree = (span.1 - span.0) as u32;
                }
                *words = simd.widen(
                    #[inline(always)]
                    || [simd.nonzeros(&degrees), simd.nonzeros(&degrees.map(|degree| degree >> 1))],
                );
                count += words[0].count_ones() as usize;
            }
            count
        });
        Ok(Self { words, count: context.comm().sum(counts.into_iter().sum())? })
    }
}
