//! Jobs of the caller's own. The matches that they see are checked with the random queries.

use std::cell::Cell;
use std::collections::BTreeMap;

use purlin::{Aggregate, Error, ErrorKind, MiningOptions, Reduce};

use crate::graphs::build;
use crate::large_patterns::edges_where;
use crate::queries::{parse, partitioned};
use crate::shapes::{Case, at_every_shape};

/// The entries of all ranks, which must ascend.
pub fn gathered<T: purlin::Number + Default>(
    case: &Case,
    found: &Aggregate<T>,
) -> Vec<([u64; 2], T)> {
    let (context, mut counts) = (case.context, vec![0u64; case.context.ranks()]);
    counts[context.rank()] = found.keys.len() as u64;
    context.reduce(&mut counts, Reduce::Sum).unwrap();
    let [before, all] =
        [&counts[..context.rank()], &counts].map(|some| some.iter().sum::<u64>() as usize);
    let (mut keys, mut values) = (vec![[0; 2]; all], vec![T::default(); all]);
    keys[before..][..found.keys.len()].copy_from_slice(&found.keys);
    values[before..][..found.keys.len()].copy_from_slice(&found.values);
    context.reduce(&mut keys, Reduce::Sum).and(context.reduce(&mut values, Reduce::Sum)).unwrap();
    assert!(keys.is_sorted_by(|a, b| a < b));
    keys.into_iter().zip(values).collect()
}

const SIZE: u64 = 130;

fn is_edge(u: u64, v: u64) -> bool {
    (u * v + u + v) % 5 != 1
}

/// The job's pair for a triangle whose corners ascend.
fn pair([a, b, c]: [u64; 3]) -> ([u64; 2], f64) {
    ([a, c], b as f64 - 70.5)
}

fn map(ids: &[u64], out: &mut Vec<([u64; 2], f64)>) -> purlin::Result<()> {
    let sorted = |&(mut corners): &[u64; 3]| {
        corners.sort_unstable();
        corners
    };
    out.extend(ids.as_chunks().0.iter().map(sorted).map(pair));
    Ok(())
}

fn expected(combine: fn(f64, f64) -> f64) -> (u64, Vec<([u64; 2], f64)>) {
    let (mut values, mut triangles) = (BTreeMap::new(), 0);
    for [a, c] in edges_where(SIZE, is_edge) {
        for (key, value) in
            (a + 1..c).filter(|&b| is_edge(a, b) && is_edge(b, c)).map(|b| pair([a, b, c]))
        {
            values.entry(key).and_modify(|known| *known = combine(*known, value)).or_insert(value);
            triangles += 1;
        }
    }
    (triangles, values.into_iter().collect())
}

#[test]
fn values_are_combined_and_left_spread_over_the_ranks() {
    at_every_shape(1, |case| {
        let (graph, mut tolerant) =
            (build(case, &edges_where(SIZE, is_edge), false), MiningOptions::default());
        tolerant.fault_tolerant = true;
        for (how, combine, options) in [
            (Reduce::Sum, std::ops::Add::add as fn(_, _) -> _, partitioned(60_000)),
            (Reduce::Min, f64::min, MiningOptions::default()),
            (Reduce::Max, f64::max, tolerant),
        ] {
            let found =
                purlin::aggregate_matches(&graph, &parse("triangle"), "", how, &options, map)
                    .unwrap();
            let all = gathered(case, &found);
            assert!(found.keys.len() * case.context.ranks() < all.len() * 3 / 2);
            assert!((found.matches, all) == expected(combine), "{how:?}");
        }
    });
}

#[test]
fn a_callbacks_error_ends_the_job_and_a_checkpoint_counts_each_match_once() {
    at_every_shape(1, |case| {
        let (graph, triangle) =
            (build(case, &edges_where(SIZE, is_edge), false), parse("triangle"));
        let (context, (matches, sums), mut options) =
            (case.context, expected(|a, b| a + b), partitioned(60_000));
        let refusal = Error::new(ErrorKind::Input, "no such match");
        let refuse = |ids: &[u64], out: &mut _| {
            if ids.contains(&3) { Err(refusal.clone()) } else { map(ids, out) }
        };
        let failed =
            purlin::aggregate_matches(&graph, &triangle, "", Reduce::Sum, &options, refuse);
        assert_eq!(failed, Err(refusal));

        options.checkpoint = Some(case.path("saved"));
        let seen = Cell::new(0);
        let run = |name, how| {
            purlin::aggregate_matches(&graph, &triangle, name, how, &options, |ids, out| {
                seen.set(seen.get() + ids.len() as u64 / 3);
                // Otherwise the job could end between two looks at its progress.
                std::thread::sleep(std::time::Duration::from_millis(1));
                map(ids, out)
            })
        };
        let is_first = context.rank() == 0;
        context
            .set_progress(move |progress| !is_first || progress.done == 0 || progress.total == 0);
        let stopped = run("middles", Reduce::Sum);
        context.set_progress(|_| true);
        let found = stopped.unwrap_or_else(|error| {
            assert_eq!(error.kind(), ErrorKind::Cancelled);
            for (name, how) in [("other", Reduce::Sum), ("middles", Reduce::Max)] {
                assert!(run(name, how).unwrap_err().to_string().contains("from another query"));
            }
            seen.set(0);
            let (found, mut all_seen) = (run("middles", Reduce::Sum).unwrap(), [seen.get()]);
            context.reduce(&mut all_seen, Reduce::Sum).unwrap();
            assert!(all_seen[0] < matches);
            found
        });
        assert!((found.matches, gathered(case, &found)) == (matches, sums));
    });
}
