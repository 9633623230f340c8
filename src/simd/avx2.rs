//! The forms for AVX2: eight keys at a time.

use std::arch::x86_64::*;

use super::{Keyed, Matches};

const LANES: usize = 8;

/// For each mask of lanes, the permutation that moves those lanes to the front.
static PACK: [[u8; LANES]; 256] = {
    let (mut table, mut mask) = ([[0; LANES]; 256], 0);
    while mask < 256 {
        let (mut lane, mut packed) = (0, 0);
        while lane < LANES {
            if mask >> lane & 1 == 1 {
                table[mask][packed] = lane as u8;
                packed += 1;
            }
            lane += 1;
        }
        mask += 1;
    }
    table
};

/// The packing permutation for the lanes that are set in `chosen`, and their number.
#[target_feature(enable = "avx2,popcnt")]
#[inline]
fn packing(chosen: __m256i) -> (__m256i, usize) {
    let mask = _mm256_movemask_ps(_mm256_castsi256_ps(chosen)) as u8;
    let order = _mm_cvtsi64_si128(i64::from_le_bytes(PACK[usize::from(mask)]));
    (_mm256_cvtepu8_epi32(order), mask.count_ones() as usize)
}

/// The first eight items, padded with `u32::MAX`.
#[target_feature(enable = "avx2")]
#[inline]
fn load(items: &[u32]) -> __m256i {
    if let Some(block) = items.first_chunk::<LANES>() {
        return bytemuck::cast(*block);
    }
    let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    let inside = _mm256_cmpgt_epi32(_mm256_set1_epi32(items.len() as i32), lanes);
    // SAFETY: the mask keeps the load inside `items`.
    let loaded = unsafe { _mm256_maskload_epi32(items.as_ptr().cast(), inside) };
    _mm256_or_si256(loaded, _mm256_xor_si256(inside, _mm256_set1_epi32(-1)))
}

#[target_feature(enable = "avx2")]
#[inline]
fn store(to: &mut [u32], vector: __m256i) {
    to[..LANES].copy_from_slice(&bytemuck::cast::<_, [u32; LANES]>(vector));
}

/// Makes signed comparison order unsigned numbers.
#[target_feature(enable = "avx2")]
#[inline]
fn biased(vector: __m256i) -> __m256i {
    _mm256_xor_si256(vector, _mm256_set1_epi32(i32::MIN))
}

/// Each key of a block of `a` finds its lane in a block of `b` by binary search in the register.
#[target_feature(enable = "avx2,popcnt")]
pub fn merge(a: Keyed, b: Keyed, out: &mut Matches) -> usize {
    let (mut i, mut j, mut found) = (0, 0, 0);
    while i < a.keys.len() && j < b.keys.len() {
        let (keys, others) = (load(&a.keys[i..]), biased(load(&b.keys[j..])));
        let sought = biased(keys);
        let mut lane = _mm256_setzero_si256();
        for step in [4, 2, 1] {
            let probe = _mm256_add_epi32(lane, _mm256_set1_epi32(step - 1));
            let beyond = _mm256_cmpgt_epi32(sought, _mm256_permutevar8x32_epi32(others, probe));
            lane = _mm256_add_epi32(lane, _mm256_and_si256(beyond, _mm256_set1_epi32(step)));
        }
        let equal = _mm256_cmpeq_epi32(sought, _mm256_permutevar8x32_epi32(others, lane));
        let padding = _mm256_cmpeq_epi32(keys, _mm256_set1_epi32(-1));
        let (order, count) = packing(_mm256_andnot_si256(padding, equal));
        let partners = _mm256_permutevar8x32_epi32(load(&b.values[j..]), lane);
        store(&mut out.keys[found..], _mm256_permutevar8x32_epi32(keys, order));
        store(&mut out.values[0][found..], _mm256_permutevar8x32_epi32(load(&a.values[i..]), order));
        store(&mut out.values[1][found..], _mm256_permutevar8x32_epi32(partners, order));
        found += count;
        let x = a.keys[(i + LANES).min(a.keys.len()) - 1];
        let y = b.keys[(j + LANES).min(b.keys.len()) - 1];
        i += LANES * usize::from(x <= y);
        j += LANES * usize::from(y <= x);
    }
    found
}

/// # Safety
/// `out` must have room for all of `values` and one more vector.
#[target_feature(enable = "avx2,popcnt")]
pub unsafe fn append_below(values: &[u32], partners: &[u32], limits: [u32; 2], out: &mut Vec<u32>) {
    let below = |vector, limit| _mm256_cmpgt_epi32(biased(_mm256_set1_epi32(limit)), biased(vector));
    let mut len = out.len();
    for at in (0..values.len()).step_by(LANES) {
        let (values, partners) = (load(&values[at..]), load(&partners[at..]));
        let kept = _mm256_and_si256(below(values, limits[0] as i32), below(partners, limits[1] as i32));
        let (order, count) = packing(kept);
        let packed = _mm256_permutevar8x32_epi32(values, order);
        // SAFETY: the caller made room, and padding is never below a limit.
        unsafe { _mm256_storeu_si256(out.as_mut_ptr().add(len).cast(), packed) };
        len += count;
    }
    // SAFETY: the stores filled everything below `len`.
    unsafe { out.set_len(len) };
}
