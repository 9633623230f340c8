//! Eight lanes, with AVX2. A mask is a vector of all ones or all zeros in each lane.

#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "each method is its intrinsics, under the trait's contract"
)]

use std::arch::x86_64::*;

use super::vector::{Register, instantiate};

instantiate!(__m256i, "avx2,popcnt");

/// For each choice of lanes, the permutation that moves them to the front.
static PACK: [[u8; 8]; 256] = {
    let (mut table, mut choice) = ([[0; 8]; 256], 0);
    while choice < 256 {
        let (mut lane, mut packed) = (0, 0);
        while lane < 8 {
            if choice >> lane & 1 == 1 {
                table[choice][packed] = lane as u8;
                packed += 1;
            }
            lane += 1;
        }
        choice += 1;
    }
    table
};

#[inline(always)]
unsafe fn bits(mask: __m256i) -> u8 {
    _mm256_movemask_ps(_mm256_castsi256_ps(mask)) as u8
}

impl Register for __m256i {
    const WIDTH: usize = 8;
    type Mask = Self;

    #[inline(always)]
    unsafe fn splat(value: u32) -> Self {
        _mm256_set1_epi32(value as i32)
    }

    #[inline(always)]
    unsafe fn first(count: usize) -> Self {
        static ONES_THEN_ZEROS: [i32; 16] =
            [-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0];
        _mm256_loadu_si256(ONES_THEN_ZEROS.as_ptr().add(8 - count.min(8)).cast())
    }

    #[inline(always)]
    unsafe fn load(from: *const u32, chosen: Self) -> Self {
        _mm256_maskload_epi32(from.cast(), chosen)
    }

    #[inline(always)]
    unsafe fn pack(self, to: *mut u32, chosen: Self) -> usize {
        let order = _mm_loadl_epi64(PACK[usize::from(bits(chosen))].as_ptr().cast());
        _mm256_storeu_si256(
            to.cast(),
            _mm256_permutevar8x32_epi32(self, _mm256_cvtepu8_epi32(order)),
        );
        Self::count(chosen)
    }

    #[inline(always)]
    unsafe fn increment(words: *mut u32, chosen: Self) {
        _mm256_storeu_si256(words.cast(), _mm256_loadu_si256(words.cast()).minus(chosen));
    }

    #[inline(always)]
    unsafe fn minus(self, other: Self) -> Self {
        _mm256_sub_epi32(self, other)
    }

    #[inline(always)]
    unsafe fn below(self, other: Self) -> Self {
        // AVX2 compares only signed numbers.
        let bias = Self::splat(1 << 31);
        _mm256_cmpgt_epi32(_mm256_xor_si256(other, bias), _mm256_xor_si256(self, bias))
    }

    #[inline(always)]
    unsafe fn equals(self, other: Self) -> Self {
        _mm256_cmpeq_epi32(self, other)
    }

    #[inline(always)]
    unsafe fn both(a: Self, b: Self) -> Self {
        _mm256_and_si256(a, b)
    }

    #[inline(always)]
    unsafe fn either(a: Self, b: Self) -> Self {
        _mm256_or_si256(a, b)
    }

    #[inline(always)]
    unsafe fn count(mask: Self) -> usize {
        bits(mask).count_ones() as usize
    }
}

/// Calls `take(keys, chosen)` for each vector of `keys`. `set` must not be empty: loads are masked to
/// `keys`, and lookups are clamped to `set`.
#[inline(always)]
unsafe fn sift(keys: &[u32], set: &[u32], inside: bool, mut take: impl FnMut(__m256i, __m256i)) {
    let last = __m256i::splat((32 * set.len() - 1).min(u32::MAX as usize) as u32);
    let flip = __m256i::first(if inside { 0 } else { __m256i::WIDTH });
    for at in (0..keys.len()).step_by(__m256i::WIDTH) {
        let present = __m256i::first(keys.len() - at);
        let block = __m256i::load(keys.as_ptr().add(at), present);
        let places = _mm256_min_epu32(block, last);
        let words =
            _mm256_i32gather_epi32::<4>(set.as_ptr().cast(), _mm256_srli_epi32::<5>(places));
        let to_sign = _mm256_andnot_si256(places, __m256i::splat(31));
        let members = _mm256_srai_epi32::<31>(_mm256_sllv_epi32(words, to_sign));
        take(block, __m256i::both(present, _mm256_xor_si256(members, flip)));
    }
}

/// `set` must not be empty, and `out` must have room for all the keys and one more vector.
#[target_feature(enable = "avx2,popcnt")]
pub unsafe fn select_members(keys: &[u32], set: &[u32], inside: bool, out: &mut Vec<u32>) {
    let (to, mut len) = (out.as_mut_ptr(), out.len());
    sift(keys, set, inside, |block, chosen| len += block.pack(to.add(len), chosen));
    out.set_len(len);
}

/// `set` must not be empty.
#[target_feature(enable = "avx2,popcnt")]
pub unsafe fn count_members(keys: &[u32], set: &[u32]) -> usize {
    let mut count = 0;
    sift(keys, set, true, |_, chosen| count += __m256i::count(chosen));
    count
}
