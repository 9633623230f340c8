//! Ordering for short lists, where the time to compile counts for more than the time to run.
//!
//! The standard library compiles a large stable sort for each comparison, and for each type that is
//! collected into a B-tree.

use std::cmp::Ordering;

/// `Iterator::collect` for a B-tree, one item at a time.
pub fn inserted<C: Default + Extend<T>, T>(items: impl IntoIterator<Item = T>) -> C {
    let mut all = C::default();
    all.extend(items);
    all
}

/// A stable sort.
pub fn sort_few<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    for [a, b] in swaps_that_sort(items.len(), &|a, b| compare(&items[a], &items[b])) {
        items.swap(a, b);
    }
}

fn swaps_that_sort(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<[usize; 2]> {
    let (mut sources, mut swaps) = (Vec::from_iter(0..len), Vec::new());
    sources.sort_by(|&a, &b| compare(a, b));
    // The item at the start of each cycle of the permutation moves along it to the end.
    for start in 0..len {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swaps.push([place, source]);
            place = source;
        }
    }
    swaps
}

#[test]
fn few_items_sort_as_in_the_standard_library() {
    for keys in 0..4usize.pow(6) {
        let mut items = Vec::from_iter((0..6).map(|at| (keys >> (2 * at) & 3, at)));
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.0);
        sort_few(&mut items, |a, b| a.0.cmp(&b.0));
        assert_eq!(items, expected);
    }
}
