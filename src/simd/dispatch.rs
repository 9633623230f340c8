//! Calls the form of each set operation that suits the instruction set.

use super::level::{Level, Simd};
use super::marks::Positions;
use super::plain::{self, BrokenEdge};
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::error::Result;
use crate::util::memory::TryGrow;

/// Spare room that a vector store may overwrite after the end of an output.
const SLACK: usize = 16;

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
}
