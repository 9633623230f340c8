//! Disjoint sets of the caller's own elements.

use super::context::purlin_context;
use super::pointers::{array, borrow_mut, free, make, output};
use super::status::{guard, purlin_status};
use crate::kernels::components::DisjointSets;

/// Disjoint sets, of which every rank has a copy.
pub struct purlin_dsu(DisjointSets);

/// Collective. A set for each element from 0 up to `elements`. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_dsu_create(
    context: *const purlin_context,
    elements: u64,
    dsu: *mut *mut purlin_dsu,
) -> purlin_status {
    unsafe { make(context, dsu, |context| DisjointSets::new(&context.0, elements).map(purlin_dsu)) }
}

/// Joins the sets of each of `pairs` pairs in `elements`, in this rank's copy, on all its threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_dsu_union(
    dsu: *mut purlin_dsu,
    elements: *const u64,
    pairs: u64,
) -> purlin_status {
    guard(|| unsafe { borrow_mut(dsu, "dsu")?.0.union(array(elements.cast(), pairs, "elements")?) })
}

/// Collective. Gives all ranks the unions of all, in a tree that sends only what has changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_dsu_merge(dsu: *mut purlin_dsu) -> purlin_status {
    guard(|| unsafe { borrow_mut(dsu, "dsu") }?.0.merge())
}

/// The smallest element in the set of `element`, in this rank's copy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_dsu_find(
    dsu: *mut purlin_dsu,
    element: u64,
    root: *mut u64,
) -> purlin_status {
    guard(|| unsafe { output(root, "root")?.set(borrow_mut(dsu, "dsu")?.0.find(element)?) })
}

/// Releases the sets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_dsu_free(dsu: *mut purlin_dsu) {
    unsafe { free(dsu) }
}
