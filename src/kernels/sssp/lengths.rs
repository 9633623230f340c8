//! The types of weights and distances. Whole weights add up in 32 bits, which halves the memory that
//! a search reads at random.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use bytemuck::Pod;

use crate::simd;
use crate::util::memory;

/// A `u32`, or the bits of an `f64` in a `u64`. Either way, they are in the order of their values.
pub trait Distance: Pod + Ord + Send + Sync + Into<u64> {
    type Shared: Sync;
    const UNREACHED: Self;
    /// Stands for every sum that is too large.
    const OVERFLOW: Self;

    fn shared(all: &mut [Self]) -> &[Self::Shared];
    fn load(shared: &Self::Shared) -> Self;
    fn store(self, shared: &Self::Shared);
    fn plus<W: Weight>(self, weight: W) -> Self;
    /// The largest that is not above `value`.
    fn of(value: f64) -> Self;
    fn of_key(key: u64) -> Self;
    fn value(self) -> f64;
}

impl Distance for u32 {
    type Shared = AtomicU32;
    const UNREACHED: Self = Self::MAX;
    const OVERFLOW: Self = Self::MAX - 1;

    fn shared(all: &mut [Self]) -> &[AtomicU32] {
        memory::atomic_u32(all)
    }

    #[inline(always)]
    fn load(shared: &AtomicU32) -> Self {
        shared.load(Relaxed)
    }

    #[inline(always)]
    fn store(self, shared: &AtomicU32) {
        shared.store(self, Relaxed);
    }

    #[inline(always)]
    fn plus<W: Weight>(self, weight: W) -> Self {
        self + weight.whole().min(Self::OVERFLOW - self)
    }

    fn of(value: f64) -> Self {
        value as Self
    }

    fn of_key(key: u64) -> Self {
        key as Self
    }

    #[inline]
    fn value(self) -> f64 {
        if self == Self::UNREACHED { f64::INFINITY } else { self.into() }
    }
}

impl Distance for u64 {
    type Shared = AtomicU64;
    const UNREACHED: Self = Self::MAX;
    const OVERFLOW: Self = f64::INFINITY.to_bits();

    fn shared(all: &mut [Self]) -> &[AtomicU64] {
        memory::atomic_u64(all)
    }

    #[inline(always)]
    fn load(shared: &AtomicU64) -> Self {
        shared.load(Relaxed)
    }

    #[inline(always)]
    fn store(self, shared: &AtomicU64) {
        shared.store(self, Relaxed);
    }

    #[inline(always)]
    fn plus<W: Weight>(self, weight: W) -> Self {
        (f64::from_bits(self) + weight.into()).to_bits()
    }

    fn of(value: f64) -> Self {
        value.to_bits()
    }

    fn of_key(key: u64) -> Self {
        key
    }

    #[inline]
    fn value(self) -> f64 {
        f64::from_bits(self.min(Self::OVERFLOW))
    }
}

/// The weights that are compared at once.
pub const BLOCK: usize = 32;

pub trait Weight: Pod + PartialOrd + Send + Sync + Into<f64> {
    fn whole(self) -> u32;

    /// A bit for each weight that is below the `bound`.
    #[inline(always)]
    fn below(block: &[Self; BLOCK], bound: Self) -> u32 {
        (0..BLOCK).fold(0, |bits, at| bits | u32::from(block[at] < bound) << at)
    }
}

impl Weight for u8 {
    #[inline(always)]
    fn whole(self) -> u32 {
        self.into()
    }

    #[inline(always)]
    fn below(block: &[Self; BLOCK], bound: Self) -> u32 {
        simd::bytes_below(block, bound)
    }
}

impl Weight for u32 {
    #[inline(always)]
    fn whole(self) -> u32 {
        self
    }
}

impl Weight for f64 {
    fn whole(self) -> u32 {
        unreachable!("real weights have real distances")
    }
}
