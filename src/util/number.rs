//! The numbers that a caller's own values can be, and the ways to combine them.

use bytemuck::Pod;

/// How to combine the values of several ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reduce {
    /// Add them. Integers wrap around.
    Sum,
    /// Take the least, or NaN if there is one.
    Min,
    /// Take the largest, or NaN if there is one.
    Max,
}

/// An integer or a real number of 32 or 64 bits, or an array of them, whose entries are combined
/// one by one. It cannot be implemented for other types.
pub trait Number: Combine {}

pub trait Combine: Pod + Send + Sync {
    /// What checkpoints know the type by, so it may never change.
    fn name() -> String;
    fn combine(self, other: Self, how: Reduce) -> Self;
}

macro_rules! numbers {
    ($($number:ty: $add:path),*) => {$(
        impl Number for $number {}

        impl Combine for $number {
            fn name() -> String {
                stringify!($number).into()
            }

            #[inline]
            fn combine(self, other: Self, how: Reduce) -> Self {
                match (how, self.partial_cmp(&other)) {
                    (Reduce::Sum, _) | (_, None) => $add(self, other),
                    (Reduce::Min, _) => self.min(other),
                    (Reduce::Max, _) => self.max(other),
                }
            }
        }
    )*};
}

numbers!(i32: i32::wrapping_add, u32: u32::wrapping_add, i64: i64::wrapping_add, u64: u64::wrapping_add);
numbers!(f32: std::ops::Add::add, f64: std::ops::Add::add);

impl<T: Number, const N: usize> Number for [T; N] {}

impl<T: Number, const N: usize> Combine for [T; N] {
    fn name() -> String {
        format!("[{}; {N}]", T::name())
    }

    #[inline]
    fn combine(self, other: Self, how: Reduce) -> Self {
        std::array::from_fn(|at| self[at].combine(other[at], how))
    }
}

/// Combines each of `others` into the value at its place.
#[inline]
pub fn combine_into<T: Number>(values: &mut [T], others: &[T], how: Reduce) {
    values.iter_mut().zip(others).for_each(|(value, &other)| *value = value.combine(other, how));
}
