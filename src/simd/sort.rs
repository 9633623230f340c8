//! Sorts a short row by counting, for each key, the smaller ones. That is more comparisons than any
//! other method makes, but they come eight at a time and no branch depends on them.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::level::Simd;

impl Simd {
    /// Sorts keys of which no two are equal.
    #[inline]
    pub fn sort_distinct(self, row: &mut [u32]) {
        #[cfg(target_arch = "x86_64")]
        if self.0 != super::level::Level::Plain {
            // SAFETY: every level above the plain one includes AVX2.
            unsafe {
                match row.len() {
                    5..=16 => return by_counting::<2, 16>(row),
                    17..=160 => return by_counting::<4, 160>(row),
                    _ => {}
                }
            }
        }
        row.sort_unstable();
    }
}

/// Places `VECTORS` of keys in each pass over the row. `ROOM` is a multiple of as many keys.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn by_counting<const VECTORS: usize, const ROOM: usize>(row: &mut [u32]) {
    // AVX2 compares only signed numbers.
    const BIAS: u32 = 1 << 31;
    let (mut keys, len) = ([0; ROOM], row.len());
    keys.iter_mut().zip(&*row).for_each(|(biased, key)| *biased = key ^ BIAS);
    for first in (0..len).step_by(8 * VECTORS) {
        let own: [__m256i; VECTORS] =
            std::array::from_fn(|at| bytemuck::cast(keys[first..].as_chunks::<8>().0[at]));
        let mut places = [_mm256_setzero_si256(); VECTORS];
        for &key in &keys[..len] {
            for (place, &own) in places.iter_mut().zip(&own) {
                let is_above = _mm256_cmpgt_epi32(own, _mm256_set1_epi32(key as i32));
                *place = _mm256_sub_epi32(*place, is_above);
            }
        }
        for (&place, key) in bytemuck::cast_slice::<_, u32>(&places).iter().zip(&keys[first..len]) {
            row[place as usize] = key ^ BIAS;
        }
    }
}
