//! The vector forms, written once for any width. Each does what its namesake in `plain` does.
//!
//! # Safety
//! For all of them, the processor must run `L`, and each output must
//! have room for all of the input and one more vector.

use std::mem::MaybeUninit;

use super::marks::Positions;
use super::plain::{BrokenEdge, DEAD};

/// A vector of 32-bit lanes.
///
/// # Safety
/// Every method needs the processor to run the instruction set. Those that take a pointer need it
/// to be valid for the lanes that they touch.
#[allow(clippy::missing_safety_doc, reason = "the trait's comment covers all methods")]
pub trait Register: Copy {
    const WIDTH: usize;
    /// A yes or no for each lane.
    type Mask: Copy;

    unsafe fn splat(value: u32) -> Self;
    /// The first `count` lanes, or all.
    unsafe fn first(count: usize) -> Self::Mask;
    /// Reads the chosen lanes, and makes the others 0.
    unsafe fn load(from: *const u32, chosen: Self::Mask) -> Self;
    /// Writes a whole vector that begins with the chosen lanes, and returns their number.
    unsafe fn pack(self, to: *mut u32, chosen: Self::Mask) -> usize;
    /// Adds 1 to the chosen words, and may rewrite the vector's others as they are.
    unsafe fn increment(words: *mut u32, chosen: Self::Mask);
    unsafe fn minus(self, other: Self) -> Self;
    unsafe fn below(self, other: Self) -> Self::Mask;
    unsafe fn equals(self, other: Self) -> Self::Mask;
    unsafe fn both(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    unsafe fn either(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    unsafe fn count(mask: Self::Mask) -> usize;
}

/// Keys are looked up this many at a time, in a pass of their own. In one long loop, each vector
/// would wait for its loads with too few others in flight.
const BLOCK: usize = 128;

/// Room for a block of values.
struct Block(MaybeUninit<[u32; BLOCK]>);

impl Block {
    /// Looks up `table[index - base]` for at most [`BLOCK`] indexes, clamped to `table`. Plain loads
    /// beat the gather instructions, which are microcoded on many processors.
    #[inline(always)]
    fn look_up(&mut self, table: &[u32], indexes: &[u32], base: u32) -> &[u32] {
        assert!(!table.is_empty() && indexes.len() <= BLOCK);
        let (out, last) = (self.0.as_mut_ptr().cast::<u32>(), (table.len() - 1) as u32);
        // SAFETY: indexes are clamped, there is room for the values, and all are written first.
        unsafe {
            for (at, index) in indexes.iter().enumerate() {
                out.add(at)
                    .write(*table.get_unchecked(index.wrapping_sub(base).min(last) as usize));
            }
            std::slice::from_raw_parts(out, indexes.len())
        }
    }
}

/// `tallies` must be at least as long as `keys`.
#[inline(always)]
pub unsafe fn tally_common<L: Register>(
    keys: &[u32],
    tallies: &mut [u32],
    marked: &Positions,
    positions: &mut Vec<u32>,
) {
    if tallies.len() < keys.len() + L::WIDTH {
        return super::plain::tally_common(keys, tallies, marked, positions);
    }
    let mut block = Block(MaybeUninit::uninit());
    let (out, mut len) = (positions.as_mut_ptr(), positions.len());
    // SAFETY: loads are masked to `keys`, and both outputs have a vector to spare.
    unsafe {
        let (base, marks) = (L::splat(marked.base), L::splat(marked.len));
        for (keys, first) in keys.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
            let found = block.look_up(&marked.table, keys, marked.first);
            for at in (0..keys.len()).step_by(L::WIDTH) {
                let found = L::load(found.as_ptr().add(at), L::first(keys.len() - at)).minus(base);
                let hit = found.below(marks);
                L::increment(tallies.as_mut_ptr().add(first + at), hit);
                len += found.pack(out.add(len), hit);
            }
        }
        positions.set_len(len);
    }
}

/// The first entries must be as many as the keys, and the second as many as are marked, and some.
#[inline(always)]
pub unsafe fn list_losses<L: Register>(
    edge: &BrokenEdge,
    marked: &Positions,
    losses: &mut [Vec<u32>; 2],
) -> [usize; 2] {
    let outs = [losses[0].as_mut_ptr(), losses[1].as_mut_ptr()];
    let (mut lens, mut above) = ([losses[0].len(), losses[1].len()], [0; 2]);
    let [mut marks, mut partners] = [const { Block(MaybeUninit::uninit()) }; 2];
    // SAFETY: loads are masked to the first row, and both outputs have a vector to spare.
    unsafe {
        let (dead, dying) = (L::splat(DEAD), L::splat(edge.dying));
        for (keys, entries) in edge.keys.chunks(BLOCK).zip(edge.entries[0].chunks(BLOCK)) {
            let marks = marks.look_up(&marked.table, keys, marked.first);
            let partners = partners.look_up(edge.entries[1], marks, marked.base);
            for at in (0..keys.len()).step_by(L::WIDTH) {
                let inside = L::first(keys.len() - at);
                let keys = L::load(keys.as_ptr().add(at), inside);
                let positions =
                    L::load(marks.as_ptr().add(at), inside).minus(L::splat(marked.base));
                let hit = positions.below(L::splat(marked.len));
                let pair = [
                    L::load(entries.as_ptr().add(at), inside),
                    L::load(partners.as_ptr().add(at), inside),
                ];
                for end in 0..2 {
                    let (own, other) = (pair[end], pair[1 - end]);
                    let is_above = L::splat(edge.ends[end]).below(keys);
                    let counts =
                        L::either(other.below(dead), L::both(other.equals(dying), is_above));
                    let loses = L::both(L::both(hit, own.below(dead)), counts);
                    lens[end] += own.pack(outs[end].add(lens[end]), loses);
                    above[end] += L::count(L::both(loses, is_above));
                }
            }
        }
        losses[0].set_len(lens[0]);
        losses[1].set_len(lens[1]);
    }
    above
}

/// Defines the functions for one vector type, compiled with its instruction set.
macro_rules! instantiate {
    ($lanes:ty, $features:literal) => {
        $crate::simd::vector::instantiate!($lanes, $features,
            tally_common(keys: &[u32], tallies: &mut [u32], marked: &super::marks::Positions, out: &mut Vec<u32>) -> ();
            list_losses(edge: &super::plain::BrokenEdge, marked: &super::marks::Positions, out: &mut [Vec<u32>; 2]) -> [usize; 2];
        );
    };
    ($lanes:ty, $features:literal, $($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[target_feature(enable = $features)]
        pub unsafe fn $name($($argument: $type),*) -> $result {
            // SAFETY: the caller's promises are those of the generic function.
            unsafe { super::vector::$name::<$lanes>($($argument),*) }
        }
    )*};
}

pub(super) use instantiate;
