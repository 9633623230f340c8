//! The only code with intrinsics: set intersection, in the widest form that the processor runs.
//!
//! One set is a list of keys. The other has been *marked* in a table with an entry for each key,
//! so the cost follows the list alone. Vectors compare what the table gives, and pack the hits.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod blocks;
mod dispatch;
mod level;
mod marks;
mod plain;
mod sort;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod vector;

pub use level::Simd;
pub use marks::{BitMarks, Flags, Positions, has_bit};
pub use plain::{BrokenEdge, DEAD};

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
    prefetch_address(items.as_ptr().wrapping_add(index));
}

#[inline]
pub fn prefetch_address<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
