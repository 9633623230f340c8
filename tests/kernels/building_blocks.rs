//! Steps whose mistakes would only blur a sampled result, so that no test of that result sees them.

use purlin::internals;
use rand::Rng;

use crate::graphs::{build, random_edges};
use crate::naive::Naive;
use crate::shapes::{at_every_shape, at_ranks, on_ranges_and};

#[test]
fn selection_marks_off_the_smallest_keys() {
    at_every_shape(6, |case| {
        let (len, bits) =
            [(0, 1), (1, 64), (500, 3), (500, 64), (70_000, 12), (70_000, 40)][case.seed as usize];
        let random = &mut case.random;
        let mut keys: Vec<u64> = (0..len).map(|_| random.random::<u64>() >> (64 - bits)).collect();
        // The last of several ranks has none.
        let givers = (case.context.ranks() - 1).max(1);
        let own = keys.chunks(len / givers + 1).nth(case.context.rank()).unwrap_or(&[]).to_vec();
        keys.sort_unstable();
        for count in [0, random.random_range(0..=len), len, len + 1] {
            let (bar, ties) = internals::select(case.context, &own, count).unwrap();
            let below = keys.partition_point(|&key| key < bar);
            assert_eq!(below + ties, count.min(len));
            assert!(keys[below..below + ties].iter().all(|&key| key == bar));
        }
    });
}

#[test]
fn overlaps_follow_the_supports() {
    on_ranges_and("cells", 9, |case| {
        // The last graph has so many lone vertices that a bit for each would outweigh its edges.
        let lone = if case.seed == 8 { 40_000 } else { 0 };
        case.seed = if lone > 0 { 2 } else { case.seed };
        let mut edges = random_edges(case);
        edges.extend((0..lone).map(|id| [id, id]));
        let (graph, naive) = (build(case, &edges, false), Naive::new(&edges, false));
        let ((loose, shares), arcs) = (internals::overlaps(&graph, 1).unwrap(), naive.arcs());
        assert_eq!([loose.len(), shares.len()], [arcs.len(); 2]);
        let mut sampled_errors = Vec::new();
        for ((&[u, v], loose), share) in arcs.iter().zip(loose).zip(shares) {
            let (support, degree) =
                (naive.support([u, v]), naive.out[&u].len().min(naive.out[&v].len()));
            assert_eq!(loose, u8::from(support == 0));
            let error = f64::from(share) - 1000.0 * support as f64 / (degree - 1).max(1) as f64;
            if degree <= 32 {
                assert!(error.abs() < 1.01, "{share} for {support} triangles at degree {degree}");
            } else {
                sampled_errors.push(error);
            }
        }
        let total: f64 = sampled_errors.iter().map(|error| error.abs()).sum();
        assert!(total <= 80.0 * sampled_errors.len().max(20) as f64);
    });
}

#[test]
fn a_round_that_is_cut_into_batches_deletes_the_same() {
    at_ranks(3, &["ranges", "cells"], 1, |case| {
        case.seed = 6;
        let (edges, context) = (random_edges(case), case.context);
        let trussness = Naive::new(&edges, false).trussness();
        let expected: Vec<_> = trussness.iter().map(|(&[u, v], &k)| [u, v, k]).collect();
        let graph = build(case, &edges, false);
        let steps = [usize::MAX, 200].map(|limit| {
            let steps = std::rc::Rc::new(std::cell::Cell::new(0));
            let counter = steps.clone();
            context.set_progress(move |progress| {
                counter.set(counter.get() + usize::from(progress.phase == "peeling"));
                true
            });
            purlin::internals::set_batch_limit(context, limit);
            let found = purlin::decompose_truss(&graph, &Default::default()).unwrap();
            assert_eq!(case.rows::<u64>(&found.table().unwrap()), expected);
            steps.get()
        });
        assert!(steps[1] > 2 * steps[0], "the rounds were not cut: {steps:?}");
    });
}

#[test]
fn two_hops_deliver_what_one_would() {
    at_ranks(7, &["auto"], 5, |case| {
        internals::force_two_hops(case.context);
        let (me, ranks, seed) =
            (case.context.rank() as u64, case.context.ranks() as u64, case.seed);
        let message = |from: u64, to: u64| {
            // The longest that takes two hops is 256.
            let len = [0, 1, 256, 257, 700][((from + 2 * to + seed) % 5) as usize];
            Vec::from_iter((0..len).map(|at| at << 16 | from << 8 | to))
        };
        let outgoing = Vec::from_iter((0..ranks).map(|to| message(me, to)));
        let arrived = internals::exchange(case.context, &outgoing).unwrap();
        assert_eq!(arrived, Vec::from_iter((0..ranks).map(|from| message(from, me))));
    });
}
