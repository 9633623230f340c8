//! Numbers of paths. On a grid with a side of 520 they pass the largest float, so a level's counts
//! are shrunk together when one gets large. If they lie too far apart for that, a second type gives
//! each an exponent of its own.

use bytemuck::{Pod, Zeroable};

/// A number from 0 up. All zeros is 0.
pub trait Count: Pod + Send + Sync {
    const ONE: Self;

    /// The sum, which may need to be [`normalized`](Self::normalized).
    fn plus(self, other: Self) -> Self;
    fn normalized(self) -> Self;
    fn reciprocal(self) -> Self;
    /// A product that is known to fit a float.
    fn times(self, other: Self) -> f64;
    /// Divided by 2^32, which is more than counts can grow from one level to the next.
    fn shrunk(self) -> Self;
    /// Whether it is near either end of the type's range.
    fn is_too_large(self) -> bool;
    fn is_too_small(self) -> bool;
    fn is_zero(self) -> bool;
}

const SHRINKING: i64 = 32;
const SAFE_EXPONENT: i64 = 950;

impl Count for f64 {
    const ONE: Self = 1.0;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn normalized(self) -> Self {
        self
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.recip()
    }

    #[inline(always)]
    fn times(self, other: Self) -> f64 {
        self * other
    }

    #[inline(always)]
    fn shrunk(self) -> Self {
        self * power_of_two(-SHRINKING)
    }

    #[inline(always)]
    fn is_too_large(self) -> bool {
        self > power_of_two(SAFE_EXPONENT)
    }

    #[inline(always)]
    fn is_too_small(self) -> bool {
        self < power_of_two(-SAFE_EXPONENT)
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self == 0.0
    }
}

/// `mantissa * 2^(exponent - BIAS)`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vast {
    mantissa: f64,
    exponent: i64,
}

/// Far above any exponent, since a graph has fewer than 2^n shortest paths. It makes 0 the smallest.
const BIAS: i64 = 1 << 48;
const FLOAT_BIAS: i64 = f64::MAX_EXP as i64 - 1;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// 2^`exponent`, or 0 where that would vanish beside 1 many times over.
#[inline(always)]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + FLOAT_BIAS).max(0) as u64) << FRACTION_BITS)
}

impl Count for Vast {
    const ONE: Self = Self { mantissa: 1.0, exponent: BIAS };

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let scaled = |term: Self| term.mantissa * power_of_two(term.exponent - exponent);
        Self { mantissa: scaled(self) + scaled(other), exponent }
    }

    #[inline(always)]
    fn normalized(self) -> Self {
        let excess = ((self.mantissa.to_bits() >> FRACTION_BITS) as i64 - FLOAT_BIAS).max(0);
        Self { mantissa: self.mantissa * power_of_two(-excess), exponent: self.exponent + excess }
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        Self { mantissa: 2.0 / self.mantissa, exponent: 2 * BIAS - self.exponent - 1 }
    }

    #[inline(always)]
    fn times(self, other: Self) -> f64 {
        self.mantissa * other.mantissa * power_of_two(self.exponent + other.exponent - 2 * BIAS)
    }

    #[inline(always)]
    fn shrunk(self) -> Self {
        Self { exponent: self.exponent - SHRINKING, ..self }
    }

    #[inline(always)]
    fn is_too_large(self) -> bool {
        false
    }

    #[inline(always)]
    fn is_too_small(self) -> bool {
        false
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }
}
