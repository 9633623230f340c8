//! The two widths of score. The narrow one halves the memory traffic where the tolerance allows.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub trait Real:
    bytemuck::Pod
    + Default
    + Send
    + Sync
    + Into<f64>
    + AddAssign
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    fn narrow(value: f64) -> Self;
    fn count(value: u32) -> Self;
    fn abs(self) -> Self;
}

macro_rules! real {
    ($($float:ty),*) => {$(
        impl Real for $float {
            #[inline]
            fn narrow(value: f64) -> Self {
                value as Self
            }

            #[inline]
            fn count(value: u32) -> Self {
                value as Self
            }

            #[inline]
            fn abs(self) -> Self {
                self.abs()
            }
        }
    )*};
}

real!(f32, f64);
