//! Counter-based random numbers: a value depends on its seed and position, never on who draws it.
//!
//! The mixer is SplitMix64's (Steele, Lea and Flood, OOPSLA 2014). It lives here, not in a crate,
//! because a seed must give the same graph in every release.

/// 2^64 over the golden ratio.
pub const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// A bijection on 64-bit words in which every input bit affects every output bit.
#[inline]
pub fn mix(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}

/// A word for an ordered pair, which is distinct for each pair of 32-bit numbers.
#[inline]
pub fn pair_word(a: impl Into<u64>, b: impl Into<u64>) -> u64 {
    a.into().rotate_left(32) ^ b.into()
}

/// The same random word at both ends of an edge.
#[inline]
pub fn edge_word<T: Into<u64> + Ord + Copy>(seed: u64, a: T, b: T) -> u64 {
    mix(mix(seed) ^ pair_word(a.min(b), a.max(b)))
}

/// The number in `0..bound` that a random `word` stands for.
#[inline]
pub fn scaled_below(word: u64, bound: u64) -> u64 {
    ((u128::from(word) * u128::from(bound)) >> 64) as u64
}

/// `count` positions below `len`, with repeats, and the same on every call.
pub fn sample_positions(count: usize, len: usize) -> impl Iterator<Item = usize> {
    let mut random = Random::new(0, 0);
    (0..count).map(move |_| random.below(len as u64) as usize)
}

/// A hash that is the same on every rank and in every run.
pub fn fingerprint(value: &(impl std::hash::Hash + ?Sized)) -> u64 {
    struct Mixer(u64);
    impl std::hash::Hasher for Mixer {
        fn write(&mut self, bytes: &[u8]) {
            for part in bytes.chunks(8) {
                let word = part.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
                self.0 = mix(self.0.wrapping_add(GOLDEN) ^ word);
            }
        }

        fn finish(&self) -> u64 {
            self.0
        }
    }
    let mut mixer = Mixer(0);
    value.hash(&mut mixer);
    mixer.0
}

/// A stream of random words.
#[derive(Clone)]
pub struct Random(u64);

impl Random {
    /// The stream numbered `stream` of `seed`.
    #[inline]
    pub fn new(seed: u64, stream: u64) -> Self {
        Self(mix(mix(seed.wrapping_add(GOLDEN)) ^ stream.wrapping_mul(GOLDEN)))
    }

    /// The next word.
    #[inline]
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN);
        mix(self.0)
    }

    /// A number from 0 up to 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number in `0..bound`.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        scaled_below(self.word(), bound)
    }
}
