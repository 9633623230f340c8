//! Arrays of the caller's own types of numbers, and reductions over the ranks.

use std::ffi::c_void;

use super::context::purlin_context;
use super::pointers::{array_mut, choose, collectively};
use super::status::purlin_status;
use crate::error::Result;
use crate::util::number::Reduce;

/// No array at all.
pub const PURLIN_TYPE_NONE: u32 = 0;
/// An array of int32_t.
pub const PURLIN_TYPE_INT32: u32 = 1;
/// An array of uint32_t.
pub const PURLIN_TYPE_UINT32: u32 = 2;
/// An array of int64_t.
pub const PURLIN_TYPE_INT64: u32 = 3;
/// An array of uint64_t.
pub const PURLIN_TYPE_UINT64: u32 = 4;
/// An array of float.
pub const PURLIN_TYPE_FLOAT: u32 = 5;
/// An array of double.
pub const PURLIN_TYPE_DOUBLE: u32 = 6;

/// Add the values. Integers wrap around.
pub const PURLIN_REDUCE_SUM: u32 = 0;
/// Take the least, or NaN if there is one.
pub const PURLIN_REDUCE_MIN: u32 = 1;
/// Take the largest, or NaN if there is one.
pub const PURLIN_REDUCE_MAX: u32 = 2;

pub(super) fn reduction(constant: u32) -> Result<Reduce> {
    let choices = [
        (PURLIN_REDUCE_SUM, Reduce::Sum),
        (PURLIN_REDUCE_MIN, Reduce::Min),
        (PURLIN_REDUCE_MAX, Reduce::Max),
    ];
    choose(constant, &choices, "reduction")
}

/// Evaluates `$body` with `$number` as the type that a PURLIN_TYPE constant stands for.
macro_rules! with_type {
    (integer $constant:expr, $name:literal, |$number:ident| $body:expr) => {
        with_type!($constant, $name, $number, $body, PURLIN_TYPE_INT32 i32,
            PURLIN_TYPE_UINT32 u32, PURLIN_TYPE_INT64 i64, PURLIN_TYPE_UINT64 u64)
    };
    (wide $constant:expr, $name:literal, |$number:ident| $body:expr) => {
        with_type!($constant, $name, $number, $body, PURLIN_TYPE_INT64 i64, PURLIN_TYPE_UINT64 u64,
            PURLIN_TYPE_DOUBLE f64)
    };
    ($constant:expr, $name:literal, |$number:ident| $body:expr) => {
        with_type!($constant, $name, $number, $body, PURLIN_TYPE_INT32 i32,
            PURLIN_TYPE_UINT32 u32, PURLIN_TYPE_INT64 i64, PURLIN_TYPE_UINT64 u64,
            PURLIN_TYPE_FLOAT f32, PURLIN_TYPE_DOUBLE f64)
    };
    ($constant:expr, $name:literal, $number:ident, $body:expr, $($case:ident $type:ty),*) => {
        match $constant {
            $(super::numbers::$case => {
                type $number = $type;
                $body
            })*
            other => Err(crate::error::error!(Argument, "{other} is not a valid {}", $name)),
        }
    };
}

pub(super) use with_type;

/// Collective. Combines all ranks' `count` values of a PURLIN_TYPE, place by place, with a
/// PURLIN_REDUCE constant. Every rank gets the same bits in `values`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_reduce(
    context: *const purlin_context,
    values: *mut c_void,
    count: u64,
    value_type: u32,
    reduce: u32,
) -> purlin_status {
    unsafe {
        collectively(context, |purlin_context(context)| {
            with_type!(value_type, "type", |T| {
                context.reduce(array_mut(values.cast::<T>(), count, "values")?, reduction(reduce)?)
            })
        })
    }
}
