//! A binomial tree over the ranks: log p steps up to rank 0, and as many down.

use bytemuck::Pod;

use crate::context::Context;
use crate::error::Result;

/// Collective. Each rank takes in its children's items, and passes all that it has to its parent.
/// Then it takes in what its parent replies, and sends each child `reply(all, what that sent)`.
pub fn up_and_down<T: Pod>(
    context: &Context,
    mut items: Vec<T>,
    take_in: impl Fn(Vec<T>, &[T]) -> Result<Vec<T>>,
    reply: impl Fn(&[T], &[T]) -> Result<Vec<T>>,
) -> Result<Vec<T>> {
    let (comm, me) = (context.comm(), context.rank());
    let distances = (0..comm.size().next_power_of_two().ilog2()).map(|step| 1usize << step);
    let parent = |distance: usize| (me % (2 * distance) == distance).then(|| me - distance);
    let child =
        |d: usize| Some(me + d).filter(|&child| me.is_multiple_of(2 * d) && child < comm.size());

    let mut from_children = Vec::new();
    for distance in distances.clone() {
        let theirs = comm.relay(parent(distance), &items, child(distance))?;
        items = take_in(items, &theirs)?;
        from_children.push(theirs);
    }
    for (distance, theirs) in distances.zip(from_children).rev() {
        let replied = child(distance).map(|_| reply(&items, &theirs)).transpose()?;
        let news = comm.relay(child(distance), &replied.unwrap_or_default(), parent(distance))?;
        items = take_in(items, &news)?;
    }
    Ok(items)
}
