//! Sixteen lanes, with AVX-512F. A mask has a bit for each lane.

#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "each method is its intrinsics, under the trait's contract"
)]

use std::arch::x86_64::*;

// Tests against a bit set are slower with sixteen lanes than with eight.
pub use super::avx2::{count_members, select_members};
use super::vector::{Register, instantiate};

instantiate!(__m512i, "avx512f,popcnt");

impl Register for __m512i {
    const WIDTH: usize = 16;
    type Mask = u16;

    #[inline(always)]
    unsafe fn splat(value: u32) -> Self {
        _mm512_set1_epi32(value as i32)
    }

    #[inline(always)]
    unsafe fn first(count: usize) -> u16 {
        ((1u32 << count.min(16)) - 1) as u16
    }

    #[inline(always)]
    unsafe fn load(from: *const u32, chosen: u16) -> Self {
        _mm512_maskz_loadu_epi32(chosen, from.cast())
    }

    #[inline(always)]
    unsafe fn pack(self, to: *mut u32, chosen: u16) -> usize {
        // Compressing straight to memory is microcoded on some processors.
        _mm512_storeu_si512(to.cast(), _mm512_maskz_compress_epi32(chosen, self));
        Self::count(chosen)
    }

    #[inline(always)]
    unsafe fn increment(words: *mut u32, chosen: u16) {
        let before = _mm512_loadu_si512(words.cast());
        _mm512_storeu_si512(
            words.cast(),
            _mm512_mask_add_epi32(before, chosen, before, Self::splat(1)),
        );
    }

    #[inline(always)]
    unsafe fn minus(self, other: Self) -> Self {
        _mm512_sub_epi32(self, other)
    }

    #[inline(always)]
    unsafe fn below(self, other: Self) -> u16 {
        _mm512_cmplt_epu32_mask(self, other)
    }

    #[inline(always)]
    unsafe fn equals(self, other: Self) -> u16 {
        _mm512_cmpeq_epi32_mask(self, other)
    }

    #[inline(always)]
    unsafe fn both(a: u16, b: u16) -> u16 {
        a & b
    }

    #[inline(always)]
    unsafe fn either(a: u16, b: u16) -> u16 {
        a | b
    }

    #[inline(always)]
    unsafe fn count(mask: u16) -> usize {
        mask.count_ones() as usize
    }
}
