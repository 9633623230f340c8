use std::collections::BTreeMap;

use crate::graphs::random_graph;
use crate::shapes::at_every_shape;

#[test]
fn a_core_number_is_the_last_k_at_which_the_vertex_has_edges() {
    at_every_shape(8, |case| {
        let (graph, naive) = random_graph(case);
        let mut left = naive.undirected();
        let mut numbers: BTreeMap<_, _> = left.out.keys().map(|&vertex| (vertex, 0)).collect();
        for k in 1.. {
            while left.delete(|left, edge| edge.iter().any(|end| left.out[end].len() < k)) > 0 {}
            if left.arcs().is_empty() {
                break;
            }
            numbers.extend(left.arcs().iter().map(|arc| (arc[0], k as u64)));
        }
        let found = purlin::cores(&graph).unwrap();
        let expected = Vec::from_iter(numbers.iter().map(|(&vertex, &k)| [vertex, k]));
        assert_eq!(case.rows::<u64>(&found.table().unwrap()), expected);
        assert_eq!(found.max_core(), numbers.into_values().max().unwrap_or(0));
    });
}
