//! Work on blocks of eight keys. Short sorted lists are intersected with no table, by comparing a block
//! of each in all pairs. These functions are meant to be inlined into [`Simd::widen`], and are slow
//! outside it.
//!
//! Schlegel, Willhalm and Lehner, "Fast Sorted-Set Intersection using SIMD Instructions", ADMS 2011.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use bytemuck::Pod;

use super::level::{Level, Simd};

const BLOCK: usize = 8;

/// The keys of a list whose bits are set in a mask. There is no bit past the list's end.
pub type Chosen<'a> = (&'a [u32], u32);

impl Simd {
    /// How many keys two ascending lists share. Keys are below `u32::MAX - 1`.
    #[inline(always)]
    pub fn count_common(self, mut a: &[u32], mut b: &[u32]) -> usize {
        let mut count = 0;
        loop {
            let lens = [a.len().min(BLOCK), b.len().min(BLOCK)];
            count += self.count_in_blocks((a, (1 << lens[0]) - 1), (b, (1 << lens[1]) - 1));
            if (a.len().max(b.len()) <= BLOCK) | a.is_empty() | b.is_empty() {
                return count;
            }
            let lasts = [a[lens[0] - 1], b[lens[1] - 1]];
            a = &a[lens[0] * usize::from(lasts[0] <= lasts[1])..];
            b = &b[lens[1] * usize::from(lasts[1] <= lasts[0])..];
            if a.is_empty() | b.is_empty() {
                return count;
            }
        }
    }

    /// Like [`count_common`](Self::count_common), for some keys of lists of at most 32.
    #[inline(always)]
    pub fn count_common_among(self, a: Chosen, b: Chosen) -> usize {
        if (a.1 | b.1) >> BLOCK == 0 {
            return self.count_in_blocks(a, b);
        }
        let mut count = 0;
        for i in (0..a.0.len()).step_by(BLOCK) {
            for j in (0..b.0.len()).step_by(BLOCK) {
                count +=
                    self.count_in_blocks((&a.0[i..], a.1 >> i & 255), (&b.0[j..], b.1 >> j & 255));
            }
        }
        count
    }

    /// How many of the first `len` keys of a block are below `bound`.
    #[inline(always)]
    pub fn count_below(self, block: &[u32; BLOCK], len: usize, bound: u32) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Plain {
            // SAFETY: every level above the plain one includes AVX2, and the block is one vector.
            let others = unsafe {
                let keys = _mm256_loadu_si256(block.as_ptr().cast());
                let raised = _mm256_max_epu32(keys, _mm256_set1_epi32(bound as i32));
                _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(keys, raised)))
            };
            return (!others & ((1 << len) - 1)).count_ones();
        }
        block[..len].iter().map(|&key| u32::from(key < bound)).sum()
    }

    /// A bit for each key that is in `set`, whose bits count from `first`. For a key that the set does
    /// not cover, the bit means nothing. Plain loads beat a gather here too.
    #[inline(always)]
    pub fn members_among<K: Pod + Into<u64>>(
        self,
        block: &[K; BLOCK],
        first: usize,
        set: &[u64],
    ) -> u32 {
        let last = set.len().checked_sub(1).expect("the set is not empty");
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Plain && size_of::<K>() == size_of::<u32>() {
            // SAFETY: every level above the plain one includes AVX2, the block is one vector, and
            // the places are clamped to the set.
            return unsafe {
                let keys = _mm256_loadu_si256(block.as_ptr().cast());
                let bits = _mm256_sub_epi32(keys, _mm256_set1_epi32(first as i32));
                let most = _mm256_set1_epi32((2 * last + 1).min(u32::MAX as usize) as i32);
                let places: [u32; BLOCK] =
                    bytemuck::cast(_mm256_min_epu32(_mm256_srli_epi32::<5>(bits), most));
                let words = places.map(|place| *set.as_ptr().cast::<u32>().add(place as usize));
                let to_sign = _mm256_andnot_si256(bits, _mm256_set1_epi32(31));
                let signs = _mm256_sllv_epi32(bytemuck::cast(words), to_sign);
                _mm256_movemask_ps(_mm256_castsi256_ps(signs)) as u32
            };
        }
        block.iter().rfold(0, |members, &key| {
            let bit = (key.into() as usize).wrapping_sub(first);
            members << 1 | (set[(bit / 64).min(last)] >> (bit % 64) & 1) as u32
        })
    }

    /// A bit for each of at most 64 words that is not 0.
    #[inline(always)]
    pub fn nonzeros(self, words: &[u32]) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Plain && words.len() == 64 {
            let mut zeros = 0;
            for block in words.as_chunks::<BLOCK>().0.iter().rev() {
                // SAFETY: every level above the plain one includes AVX2, and a block is one vector.
                let mask = unsafe {
                    let words = _mm256_loadu_si256(block.as_ptr().cast());
                    _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(
                        words,
                        _mm256_setzero_si256(),
                    )))
                };
                zeros = zeros << BLOCK | mask as u64;
            }
            return !zeros;
        }
        words.iter().rfold(0, |bits, &word| bits << 1 | u64::from(word != 0))
    }

    /// Both masks are below 256.
    #[inline(always)]
    fn count_in_blocks(self, a: Chosen, b: Chosen) -> usize {
        let fits = |(keys, mask): Chosen| mask >> keys.len().min(BLOCK) == 0;
        assert!(fits(a) & fits(b));
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Plain {
            // SAFETY: every level above the plain one includes AVX2, and the masks fit their lists.
            return unsafe { count_with_avx2(a, b) };
        }
        let ones = |mask: u32| crate::util::bits::ones_of(mask.into());
        ones(a.1).filter(|&i| ones(b.1).any(|j| a.0[i] == b.0[j])).count()
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_op_in_unsafe_fn, reason = "it is all intrinsics, under one contract")]
unsafe fn count_with_avx2(a: Chosen, b: Chosen) -> usize {
    let (a, b) = (load_chosen(a, -1), load_chosen(b, -2));
    let mut hits = _mm256_setzero_si256();
    for b in [b, _mm256_permute2x128_si256::<1>(b, b)] {
        let (once, twice) = (_mm256_shuffle_epi32::<0x39>(b), _mm256_shuffle_epi32::<0x4E>(b));
        for turned in [b, once, twice, _mm256_shuffle_epi32::<0x93>(b)] {
            hits = _mm256_or_si256(hits, _mm256_cmpeq_epi32(a, turned));
        }
    }
    _mm256_movemask_ps(_mm256_castsi256_ps(hits)).count_ones() as usize
}

/// The lanes that are not chosen get a `filler` that equals nothing in the other list.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[allow(unsafe_op_in_unsafe_fn, reason = "it is all intrinsics, under one contract")]
unsafe fn load_chosen((keys, mask): Chosen, filler: i32) -> __m256i {
    let to_sign = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
    let chosen = _mm256_sllv_epi32(_mm256_set1_epi32(mask as i32), to_sign);
    let keys = _mm256_castsi256_ps(_mm256_maskload_epi32(keys.as_ptr().cast(), chosen));
    let filler = _mm256_castsi256_ps(_mm256_set1_epi32(filler));
    _mm256_castps_si256(_mm256_blendv_ps(filler, keys, _mm256_castsi256_ps(chosen)))
}
