//! The portable forms, which also define what the vector forms must return.

use super::{Keyed, Matches};

pub fn merge(a: Keyed, b: Keyed, out: &mut Matches) -> usize {
    let (mut i, mut j, mut found) = (0, 0, 0);
    while i < a.keys.len() && j < b.keys.len() {
        let (x, y) = (a.keys[i], b.keys[j]);
        (out.keys[found], out.values[0][found], out.values[1][found]) = (x, a.values[i], b.values[j]);
        found += usize::from(x == y);
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
    found
}

pub fn gallop(short: Keyed, long: Keyed, out: &mut Matches) -> usize {
    let (mut from, mut found) = (0, 0);
    for (&key, &value) in short.keys.iter().zip(short.values) {
        let rest = &long.keys[from..];
        let mut reach = 16;
        while reach < rest.len() && rest[reach - 1] < key {
            reach *= 4;
        }
        from += rest[..reach.min(rest.len())].partition_point(|&other| other < key);
        let Some(&other) = long.keys.get(from) else { break };
        if other == key {
            (out.keys[found], out.values[0][found]) = (key, value);
            out.values[1][found] = long.values[from];
            found += 1;
        }
    }
    found
}

pub fn append_below(values: &[u32], partners: &[u32], limits: [u32; 2], out: &mut Vec<u32>) {
    let kept = values.iter().zip(partners).filter(|&(&x, &y)| x < limits[0] && y < limits[1]);
    out.extend(kept.map(|(&value, _)| value));
}
