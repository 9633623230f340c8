//! Asks the owners of a graph's vertices many questions: the own ones on all threads, and the others in
//! batches. Every function here is collective.

use bytemuck::Pod;

use crate::error::Result;
use crate::exchange::router::ask_each;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::memory;

/// The questions that a rank sends at a time.
const BATCH: usize = 1 << 20;

/// What the owner of each pair's first vertex says of it.
pub fn ask_about<A: Pod + Send + Sync>(
    source: &Graph,
    pairs: &[[Vertex; 2]],
    answer: impl Fn(usize, Vertex) -> A + Sync,
) -> Result<Vec<A>> {
    ask(source, pairs.len(), |at| pairs[at].into(), answer)
}

/// The answers to `count` questions, each for the owner of a vertex of `source`.
pub fn ask<Q: Pod, A: Pod + Send + Sync>(
    source: &Graph,
    count: usize,
    question: impl Fn(usize) -> (Vertex, Q) + Sync,
    answer: impl Fn(usize, Q) -> A + Sync,
) -> Result<Vec<A>> {
    let (context, ranges) = (source.context(), source.ranges());
    let mut answers = context.team().tabulate(count, |at| {
        let (vertex, question) = question(at);
        ranges.local(vertex).map_or_else(A::zeroed, |local| answer(local.index(), question))
    })?;
    let mut far = (0..count).filter(|&at| ranges.local(question(at).0).is_none()).peekable();
    while context.comm().any(far.peek().is_some())? {
        context.report("copying labels and weights", 0, 0)?;
        let batch = memory::collect_uncounted(far.by_ref().take(context.batch(BATCH)))?;
        let questions = batch.iter().map(|&at| question(at));
        let found = ask_each(context, ranges, questions, |to, asked| answer(to.index(), asked))?;
        batch.into_iter().zip(found).for_each(|(at, found)| answers[at] = found);
    }
    Ok(answers)
}
