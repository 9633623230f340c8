//! Patterns, and lists of them with counts.

use std::ffi::{CString, c_char};

use super::context::purlin_context;
use super::pointers::{self, borrow, free, into_handle, kept, make, output};
use super::status::{guard, purlin_status};
use crate::error::{Result, ensure, error};
use crate::mining::Pattern;

/// A small graph to look for. It belongs to no context.
pub struct purlin_pattern {
    pub(super) pattern: Pattern,
    text: CString,
}

/// Patterns, each with a count or a support.
pub struct purlin_pattern_list(Vec<(purlin_pattern, u128)>);

/// The number high * 2^64 + low.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_uint128 {
    pub low: u64,
    pub high: u64,
}

impl From<u128> for purlin_uint128 {
    fn from(number: u128) -> Self {
        Self { low: number as u64, high: (number >> 64) as u64 }
    }
}

impl purlin_pattern {
    fn new(pattern: Pattern, induced: u32) -> Self {
        let pattern = if induced != 0 { pattern.induced() } else { pattern };
        Self { text: kept(&pattern.to_string()), pattern }
    }
}

pub(super) unsafe fn pattern_at<'a>(pattern: *const purlin_pattern) -> Result<&'a Pattern> {
    Ok(&unsafe { borrow(pattern, "pattern") }?.pattern)
}

impl purlin_pattern_list {
    pub(super) fn new(rows: Vec<(Pattern, impl Into<u128>)>) -> Self {
        let rows = rows.into_iter();
        Self(rows.map(|(pattern, count)| (purlin_pattern::new(pattern, 0), count.into())).collect())
    }
}

/// A pattern from a name (triangle, diamond, house, K-clique, K-cycle, K-path, K-star) or from terms
/// joined by commas: 0-1 an edge, 0>1 an arc, 0-1:x or 0>1:x one with a label, 0~2 an anti-edge, 1~>0 no
/// arc against 0>1, 0=3 a vertex's label. It has up to 64 vertices, unless it is a clique or a star. If
/// `induced` is not 0, a match may have no edge or arc that the pattern lacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_parse(
    text: *const c_char,
    induced: u32,
    pattern: *mut *mut purlin_pattern,
) -> purlin_status {
    guard(|| unsafe {
        let (made, parsed) = (output(pattern, "pattern")?, pointers::text(text, "text")?.parse()?);
        made.set(into_handle(purlin_pattern::new(parsed, induced)))
    })
}

/// Collective. Likewise from a file in Peregrine's form, or of t, v and e lines. May return _IO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_read(
    context: *const purlin_context,
    path: *const c_char,
    induced: u32,
    pattern: *mut *mut purlin_pattern,
) -> purlin_status {
    unsafe {
        make(context, pattern, |context| {
            let read = Pattern::read(&context.0, pointers::path(path, "path")?)?;
            Ok(purlin_pattern::new(read, induced))
        })
    }
}

/// A new pattern in the numbering that all isomorphic ones share.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_canonical(
    pattern: *const purlin_pattern,
    canonical: *mut *mut purlin_pattern,
) -> purlin_status {
    guard(|| unsafe {
        let (made, pattern) = (output(canonical, "canonical")?, pattern_at(pattern)?);
        made.set(into_handle(purlin_pattern::new(pattern.canonical(), 0)))
    })
}

/// A new pattern for which every injective map is a match, and not one of those that differ by an
/// automorphism.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_maps(
    pattern: *const purlin_pattern,
    maps: *mut *mut purlin_pattern,
) -> purlin_status {
    guard(|| unsafe {
        let (made, pattern) = (output(maps, "maps")?, pattern_at(pattern)?);
        made.set(into_handle(purlin_pattern::new(pattern.maps(), 0)))
    })
}

/// The pattern's terms, which last as long as it does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_text(
    pattern: *const purlin_pattern,
    text: *mut *const c_char,
) -> purlin_status {
    guard(|| unsafe { output(text, "text")?.set(borrow(pattern, "pattern")?.text.as_ptr()) })
}

/// The number of vertices in a match.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_width(
    pattern: *const purlin_pattern,
    width: *mut u64,
) -> purlin_status {
    guard(|| unsafe { output(width, "width")?.set(pattern_at(pattern)?.width() as u64) })
}

/// The number of ways to renumber a match that keep the pattern. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_automorphisms(
    pattern: *const purlin_pattern,
    count: *mut purlin_uint128,
) -> purlin_status {
    guard(|| unsafe {
        let found = pattern_at(pattern)?.automorphisms();
        output(count, "count")?
            .set(found.ok_or_else(|| error!(Limit, "the count does not fit 128 bits"))?.into())
    })
}

/// The orbit of each vertex of a match, numbered from 0: those that an automorphism can swap have the
/// same one. `orbits` has room for `capacity` of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_orbits(
    pattern: *const purlin_pattern,
    orbits: *mut u64,
    capacity: u64,
) -> purlin_status {
    guard(|| unsafe {
        let pattern = pattern_at(pattern)?;
        let width = pattern.width() as u64;
        let fits = capacity >= width;
        ensure!(fits, Argument, "the capacity is {capacity}, but a match has {width} vertices");
        let room = pointers::array_mut(orbits, width, "orbits")?;
        room.iter_mut().zip(pattern.orbits()).for_each(|(slot, orbit)| *slot = orbit as u64);
        Ok(())
    })
}

/// Releases the pattern.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_free(pattern: *mut purlin_pattern) {
    unsafe { free(pattern) }
}

/// The number of patterns in the list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_list_size(
    list: *const purlin_pattern_list,
    size: *mut u64,
) -> purlin_status {
    guard(|| unsafe { output(size, "size")?.set(borrow(list, "list")?.0.len() as u64) })
}

/// The `index`-th pattern, which the list owns, and its count or support.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_list_get(
    list: *const purlin_pattern_list,
    index: u64,
    pattern: *mut *const purlin_pattern,
    count: *mut purlin_uint128,
) -> purlin_status {
    guard(|| unsafe {
        let row = borrow(list, "list")?.0.get(index as usize);
        let row = row.ok_or_else(|| error!(Argument, "there is no pattern {index}"))?;
        let (pattern, count) = (output(pattern, "pattern")?, output(count, "count")?);
        pattern.set(&raw const row.0).and(count.set(row.1.into()))
    })
}

/// Releases the list and its patterns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pattern_list_free(list: *mut purlin_pattern_list) {
    unsafe { free(list) }
}
