//! The only code with intrinsics: set intersection, in the widest form that the processor runs.
//!
//! A set is an ascending list of 32-bit keys below `u32::MAX`, or a table of marks.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod plain;

use std::sync::LazyLock;

use crate::error::Result;
use crate::util::memory::TryGrow;

/// Spare room that a vector store may overwrite after the end of an output.
const SLACK: usize = 16;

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

/// Ascending keys, with a value for each.
#[derive(Clone, Copy)]
pub struct Keyed<'a> {
    /// The keys.
    pub keys: &'a [u32],
    /// The value of each key.
    pub values: &'a [u32],
}

/// The keys that two lists share, with the value from each list.
#[derive(Default)]
pub struct Matches {
    len: usize,
    keys: Vec<u32>,
    values: [Vec<u32>; 2],
}

impl Matches {
    /// The shared keys, ascending.
    pub fn keys(&self) -> &[u32] {
        &self.keys[..self.len]
    }

    /// Their values in the first list and in the second.
    pub fn values(&self) -> [&[u32]; 2] {
        [&self.values[0][..self.len], &self.values[1][..self.len]]
    }

    fn make_room(&mut self, matches: usize) -> Result<()> {
        let missing = (matches + SLACK).saturating_sub(self.keys.len());
        if missing > 0 {
            for list in self.values.iter_mut().chain([&mut self.keys]) {
                list.try_extend(std::iter::repeat_n(0, missing))?;
            }
        }
        Ok(())
    }
}

/// Calls the function of the chosen instruction set.
macro_rules! dispatch {
    ($simd:expr, $function:ident($($argument:expr),*)) => {
        match $simd.0 {
            Level::Plain => plain::$function($($argument),*),
            // SAFETY: a `Simd` has this level only if the processor runs it, and the caller has
            // checked the lengths that the function asks for.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { avx2::$function($($argument),*) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { avx512::$function($($argument),*) },
        }
    };
}

impl Simd {
    /// Every set that this processor runs, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut levels = vec![Level::Plain];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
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

    /// Finds the keys in both lists: by merging, or by galloping if one list is far shorter.
    pub fn intersect(self, first: Keyed, second: Keyed, matches: &mut Matches) -> Result<()> {
        const SKEW: usize = 32;
        assert!(first.keys.len() == first.values.len() && second.keys.len() == second.values.len());
        let swapped = first.keys.len() > second.keys.len();
        let (short, long) = if swapped { (second, first) } else { (first, second) };
        matches.make_room(short.keys.len())?;
        matches.len = if short.keys.len() * SKEW < long.keys.len() {
            plain::gallop(short, long, matches)
        } else {
            dispatch!(self, merge(short, long, matches))
        };
        if swapped {
            matches.values.swap(0, 1);
        }
        Ok(())
    }

    /// Appends each of `values` that is below `limits[0]` and whose partner is below `limits[1]`.
    pub fn append_below(
        self,
        values: &[u32],
        partners: &[u32],
        limits: [u32; 2],
        out: &mut Vec<u32>,
    ) -> Result<()> {
        assert_eq!(values.len(), partners.len());
        out.make_room(values.len() + SLACK)?;
        dispatch!(self, append_below(values, partners, limits, out));
        Ok(())
    }

    /// How many of `keys` have a mark. Marks are 0 or 1.
    #[inline]
    pub fn count_marked(self, keys: &[u32], marks: &[u8]) -> u64 {
        keys.iter().map(|&key| u64::from(marks[key as usize])).sum()
    }

    /// For each key whose mark is not 0, adds 1 to that mark and to its tally. Returns how many.
    #[inline]
    pub fn tally_marked(self, keys: &[u32], tallies: &mut [u32], marks: &mut [u32]) -> u32 {
        let mut total = 0;
        for (&key, tally) in keys.iter().zip(tallies) {
            let mark = &mut marks[key as usize];
            let hit = u32::from(*mark != 0);
            *mark += hit;
            *tally += hit;
            total += hit;
        }
        total
    }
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
