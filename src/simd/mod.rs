//! The only code with intrinsics: set intersection, in the widest form that the processor runs.
//!
//! One set is a list of keys. The other has been *marked* in a table with an entry for each key,
//! so the cost follows the list alone. Vectors compare what the table gives, and pack the hits.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod blocks;
mod marks;
mod plain;
mod sort;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod vector;

use std::sync::LazyLock;

pub use marks::{BitMarks, Flags, Positions, has_bit};

use crate::error::Result;
use crate::util::memory::TryGrow;

/// Spare room that a vector store may overwrite after the end of an output.
const SLACK: usize = 16;

/// An entry of an edge that is alive is below this.
pub const DEAD: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Level {
    Plain,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// An instruction set that this processor is known to run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Simd(Level);

/// The rows of an edge's two ends, for [`Simd::list_losses`].
///
/// A row's entry for a neighbour is below [`DEAD`] if that edge is alive, and `dying` if it is
/// being deleted now.
pub struct BrokenEdge<'a> {
    /// The two ends, as keys.
    pub ends: [u32; 2],
    /// The first end's neighbours, ascending.
    pub keys: &'a [u32],
    /// The first end's entries, then the second's, whose neighbours have been marked.
    pub entries: [&'a [u32]; 2],
    /// The entry of a dying edge.
    pub dying: u32,
}

/// Calls the function of the chosen instruction set.
macro_rules! dispatch {
    ($simd:expr, $function:ident($($argument:expr),*)) => {
        match $simd.0 {
            // SAFETY: a `Simd` has this level only if the processor runs it, and the caller has
            // made the room that the function asks for.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { avx2::$function($($argument),*) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { avx512::$function($($argument),*) },
            Level::Plain => plain::$function($($argument),*),
        }
    };
}

impl Simd {
    /// Every set that this processor runs, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut levels = vec![Level::Plain];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
        {
            levels.push(Level::Avx2);
            levels.extend(is_x86_feature_detected!("avx512f").then_some(Level::Avx512));
        }
        levels.into_iter().map(Self).collect()
    }

    /// The widest set, or the one that `PURLIN_SIMD` names if the processor runs it.
    pub fn best() -> Self {
        static BEST: LazyLock<Simd> = LazyLock::new(|| {
            let (available, asked) = (Simd::available(), std::env::var("PURLIN_SIMD"));
            let named = available.iter().find(|simd| asked.as_deref() == Ok(simd.name()));
            *named.unwrap_or(&available[available.len() - 1])
        });
        *BEST
    }

    /// `plain`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Plain => "plain",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
        }
    }

    /// Runs `work` compiled for this instruction set, as far as it is inlined into the call.
    #[inline]
    pub fn widen<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Plain {
            #[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
            fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: every level above the plain one includes these.
            return unsafe { with_avx2(work) };
        }
        work()
    }

    /// For each of the ascending `keys` that is marked: adds 1 to its tally, and appends its marked position.
    #[inline]
    pub fn tally_common(
        self,
        keys: &[u32],
        tallies: &mut [u32],
        marked: &Positions,
        positions: &mut Vec<u32>,
    ) -> Result<()> {
        assert!(tallies.len() >= keys.len());
        positions.make_room(keys.len() + SLACK)?;
        let low = marked.count_low(keys);
        if low > 0 {
            plain::tally_common(&keys[..low], tallies, marked, positions);
        }
        dispatch!(self, tally_common(&keys[low..], &mut tallies[low..], marked, positions));
        Ok(())
    }

    /// Finds the triangles on a dying edge, and appends to each end's list the entries of its
    /// living edges in them. Returns how many of those lead to a key above that end; they are last.
    ///
    /// If two edges of a triangle die together, both find it. The survivor from an end to the third
    /// vertex is then listed only if the third is above the end, which is so for one of the two.
    #[inline]
    pub fn list_losses(
        self,
        edge: &BrokenEdge,
        marked: &Positions,
        losses: &mut [Vec<u32>; 2],
    ) -> Result<[usize; 2]> {
        assert!(edge.keys.len() == edge.entries[0].len());
        assert!(marked.len as usize == edge.entries[1].len());
        if marked.len == 0 {
            return Ok([0; 2]);
        }
        losses.iter_mut().try_for_each(|list| list.make_room(edge.keys.len() + SLACK))?;
        let low = marked.count_low(edge.keys);
        if low == 0 {
            return Ok(dispatch!(self, list_losses(edge, marked, losses)));
        }
        let [below, rest] = [0..low, low..edge.keys.len()].map(|part| BrokenEdge {
            keys: &edge.keys[part.clone()],
            entries: [&edge.entries[0][part], edge.entries[1]],
            ..*edge
        });
        let above = plain::list_losses(&below, marked, losses);
        let more = dispatch!(self, list_losses(&rest, marked, losses));
        Ok([above[0] + more[0], above[1] + more[1]])
    }

    /// Replaces `out` by those `keys` that are `inside` the bit set, or else by those outside it.
    #[inline]
    pub fn select_members(self, keys: &[u32], set: &[u32], inside: bool, out: &mut Vec<u32>) {
        assert!(!set.is_empty());
        out.clear();
        out.reserve(keys.len() + SLACK);
        dispatch!(self, select_members(keys, set, inside, out));
    }

    /// How many of `keys` are in the bit set.
    #[inline]
    pub fn count_members(self, keys: &[u32], set: &[u32]) -> usize {
        assert!(!set.is_empty());
        dispatch!(self, count_members(keys, set))
    }

    /// Appends the `values` that belong to the `share`-th of `shares` threads. Values are dealt
    /// out by a hash of their block of 256, so that two threads rarely share a cache line.
    pub fn select_share(
        self,
        values: &[u32],
        share: usize,
        shares: usize,
        out: &mut Vec<u32>,
    ) -> Result<()> {
        let hashes = crate::util::even_share(1 << 16, shares, share);
        let (first, width) = (hashes.start as u32, hashes.len() as u32);
        out.make_room(values.len() + SLACK)?;
        dispatch!(self, select_share(values, first, width, out));
        Ok(())
    }
}

/// The multiplier of the hash in [`Simd::select_share`]: 2^32 over the golden ratio.
const SPREAD: u32 = 0x9E37_79B9;

/// A bit for each byte that is below the `bound`. It needs no more than every processor of its kind has.
#[inline(always)]
pub fn bytes_below(block: &[u8; 32], bound: u8) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64.
    return unsafe {
        use std::arch::x86_64::{__m128i, _mm_cmpeq_epi8, _mm_max_epu8, _mm_movemask_epi8};
        let (halves, bound): ([__m128i; 2], _) =
            (bytemuck::cast(*block), bytemuck::cast([bound; 16]));
        let [low, high] = halves
            .map(|half| _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_max_epu8(half, bound), half)) as u32);
        !(high << 16 | low)
    };
    #[cfg(not(target_arch = "x86_64"))]
    (0..32).fold(0, |bits, at| bits | u32::from(block[at] < bound) << at)
}

/// Asks for the cache line of `items[index]`, which need not exist.
#[inline]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}
