//! What a caller reads of a graph, and the exchanges for a kernel of its own.

use std::collections::BTreeSet;

use purlin::{ArrayOptions, ErrorKind, Ghosts, Graph, Reduce};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::graphs::{random_edges, random_graph};
use crate::naive::Naive;
use crate::shapes::{Case, at_every_shape};
use crate::weighted_graphs::{Weighted, weights_of};

/// This rank's arcs, as ids.
pub fn own_arcs(graph: &Graph) -> Vec<[u64; 2]> {
    let rows = graph.local_ids().unwrap().into_iter().zip(graph.local_degrees().unwrap());
    let tails = rows.flat_map(|(id, degree)| (0..degree).map(move |_| id));
    tails.zip(graph.local_neighbours().unwrap()).map(Into::into).collect()
}

/// Checks this rank's part against the whole `naive` graph, and gives its ids.
pub fn assert_holds(graph: &Graph, naive: &Naive) -> Vec<u64> {
    let (all, csr) = (Vec::from_iter(naive.out.keys().copied()), graph.to_csr().unwrap());
    let rank = graph.context().rank();
    assert_eq!((csr.vtxdist[0], csr.vtxdist.last()), (0, Some(&(all.len() as u64))));
    let own = &all[csr.vtxdist[rank] as usize..csr.vtxdist[rank + 1] as usize];
    let arcs = Vec::from_iter(own.iter().flat_map(|&u| naive.out[&u].iter().map(move |&v| [u, v])));
    assert_eq!(graph.local_ids().unwrap(), own);
    assert_eq!(own_arcs(graph), arcs);
    assert_eq!((graph.local_vertex_count(), graph.local_arc_count()), (own.len(), arcs.len()));
    assert!(csr.adjncy.iter().map(|&place| all[place as usize]).eq(arcs.iter().map(|arc| arc[1])));
    let lengths = csr.xadj.windows(2).map(|span| (span[1] - span[0]) as usize);
    assert!(csr.xadj[0] == 0 && lengths.eq(own.iter().map(|id| naive.out[id].len())));
    own.to_vec()
}

#[test]
fn a_rank_reads_back_its_rows_weights_and_labels() {
    at_every_shape(8, |case| {
        let (edges, directed, kind) = (random_edges(case), case.random.random(), case.seed);
        let Weighted { graph, naive, weights } = Weighted::random(case, &edges, kind, directed);
        let own = assert_holds(&graph, &naive);
        let expected = Vec::from_iter(own_arcs(&graph).iter().map(|arc| weights[arc]));
        assert_eq!(graph.local_weights().unwrap(), expected);

        assert_eq!(graph.local_labels().unwrap_err().kind(), ErrorKind::Argument);
        let numbers = Vec::from_iter(own.iter().map(|&id| [id, id % 23 * 5]));
        let marked = graph.with_labels(&numbers).unwrap().with_vertex_weights(&numbers).unwrap();
        let expected = Vec::from_iter(numbers.iter().map(|pair| pair[1]));
        assert_eq!(
            (marked.local_labels().unwrap(), marked.label_names()),
            (expected.clone(), None)
        );
        assert_eq!(marked.local_vertex_weights().unwrap(), expected);

        let word = |id: u64| ["oak", "ash tree", "7"][id as usize % 3];
        let worded = Vec::from_iter(own.iter().map(|&id| (id, word(id))));
        let worded = graph.with_text_labels(&worded).unwrap();
        for (&id, label) in own.iter().zip(worded.local_labels().unwrap()) {
            let names = worded.label_names();
            assert_eq!(
                names.map_or(label.to_string(), |all| all[label as usize].clone()),
                word(id)
            );
        }
    });
}

#[test]
fn ghosts_get_their_owners_values_and_give_theirs_back() {
    at_every_shape(8, |case| {
        let (graph, naive) = random_graph(case);
        let turned = naive.arcs().into_iter().map(|[u, v]| [v, u]);
        let turned =
            Naive::new(&Vec::from_iter(turned.chain(naive.out.keys().map(|&v| [v, v]))), true);
        let own = graph.local_ids().unwrap();
        assert_eq!(assert_holds(&graph.transposed().unwrap(), &turned), own);
        assert_eq!(graph.undirected().unwrap().local_ids().unwrap(), own);

        let (ghosts, arcs) = (Ghosts::new(&graph).unwrap(), own_arcs(&graph));
        let (ids, heads) = (ghosts.ids().unwrap(), ghosts.neighbours().unwrap());
        let others = arcs.iter().map(|arc| arc[1]).filter(|id| own.binary_search(id).is_err());
        assert_eq!(ids, [own.clone(), Vec::from_iter(BTreeSet::from_iter(others))].concat());
        assert_eq!(ids.len(), own.len() + ghosts.count());
        assert!(heads.iter().map(|&head| ids[head as usize]).eq(arcs.iter().map(|arc| arc[1])));
        assert_eq!(ghosts.offsets().unwrap(), graph.to_csr().unwrap().xadj);

        let mark = |id: &u64| [*id as u8, (id >> 8) as u8, 7];
        let mut marks = Vec::from_iter(own.iter().map(mark));
        marks.resize(ids.len(), [0; 3]);
        ghosts.exchange(&mut marks).unwrap();
        assert!(marks.into_iter().eq(ids.iter().map(mark)));

        type Fold = fn(i64, i64) -> i64;
        for (how, start, fold) in [
            (Reduce::Sum, 0, i64::wrapping_add as Fold),
            (Reduce::Min, i64::MAX, i64::min),
            (Reduce::Max, i64::MIN, i64::max),
        ] {
            let add = |[a, b]: [i64; 2], tail: &u64| [fold(a, *tail as i64), fold(b, !tail as i64)];
            let mut values = vec![[start; 2]; ids.len()];
            for (arc, &head) in arcs.iter().zip(&heads) {
                values[head as usize] = add(values[head as usize], &arc[0]);
            }
            let sent = values[own.len()..].to_vec();
            ghosts.reduce(&mut values, how).unwrap();
            let expected = own.iter().map(|id| turned.out[id].iter().fold([start; 2], add));
            assert!(values.into_iter().eq(expected.chain(sent)));
        }

        let (rank, ranks) = (case.context.rank(), case.context.ranks());
        let mut values = vec![0.0; ids.len() + usize::from(rank == ranks - 1)];
        assert_eq!(ghosts.exchange(&mut values).unwrap_err().kind(), ErrorKind::Argument);
        let how = if rank == 0 { Reduce::Min } else { Reduce::Max };
        assert_eq!(ghosts.reduce(&mut values[..ids.len()], how).is_err(), ranks > 1);
        let mut totals = [rank as f64, if rank == 0 { f64::NAN } else { 1.0 }];
        case.context.reduce(&mut totals, Reduce::Max).unwrap();
        assert!(totals[0] == (ranks - 1) as f64 && totals[1].is_nan());
    });
}

/// The graph's CSR arrays, with 32-bit numbers from 1.
fn from_fortran(
    case: &Case,
    graph: &Graph,
    spoil: impl Fn(&mut [Vec<i32>; 3]),
) -> purlin::Result<Graph> {
    let (csr, mut options) = (graph.to_csr().unwrap(), ArrayOptions::default());
    (options.one_based, options.directed) = (true, graph.is_directed());
    let mut arrays = [csr.vtxdist, csr.xadj, csr.adjncy]
        .map(|array| Vec::from_iter(array.iter().map(|&number| number as i32 + 1)));
    spoil(&mut arrays);
    let ([vtxdist, xadj, adjncy], weights) = (&arrays, graph.local_weights().unwrap());
    Graph::from_csr_arrays(case.context, vtxdist, xadj, adjncy, Some(&weights), &options)
}

#[test]
fn arrays_of_any_form_give_the_same_graph() {
    at_every_shape(8, |case| {
        let (edges, directed) = (random_edges(case), case.random.random());
        let Weighted { graph, naive, weights } = Weighted::random(case, &edges, 0, directed);
        let all = Vec::from_iter(naive.out.keys().copied());
        let place = |id: u64| all.binary_search(&id).unwrap() as u64;
        let copy = from_fortran(case, &graph, |_| {}).unwrap();
        let moved = weights.iter().map(|(arc, &weight)| (arc.map(|id| place(id) + 1), weight));
        assert_eq!(
            (weights_of(case, &copy), copy.vertex_count()),
            (moved.collect(), all.len() as u64)
        );
        for (array, wrong) in [(0, 0), (1, -1), (2, 0), (2, -3), (2, all.len() as i32 + 1)] {
            let spoil = |arrays: &mut [Vec<i32>; 3]| {
                arrays[array].iter_mut().take(1).for_each(|first| *first = wrong)
            };
            let refusal = from_fortran(case, &graph, spoil).err().map(|error| error.kind());
            assert_eq!(refusal, (array < 2 || !weights.is_empty()).then_some(ErrorKind::Argument));
        }

        let mut list = all.clone();
        list.shuffle(&mut case.random);
        list.rotate_left(case.context.rank().min(all.len()));
        let positions = std::collections::BTreeMap::from_iter(list.iter().copied().zip(0u32..));
        let pairs = Vec::from_iter(own_arcs(&graph).iter().map(|arc| arc.map(|id| positions[&id])));
        let (given, mut options) = (graph.local_weights().unwrap(), ArrayOptions::default());
        options.directed = directed;
        let listed =
            Graph::from_id_list(case.context, &list, &pairs, Some(&given), &options).unwrap();
        assert_holds(&listed, &naive);
        assert_eq!(weights_of(case, &listed), weights);

        let name = |id: &u64| format!("v {id:020}");
        let names = Vec::from_iter(list.iter().map(name));
        let named = Graph::from_name_list(case.context, &names, &pairs, None, &options).unwrap();
        let own = named.local_ids().unwrap();
        assert!(
            named
                .names(&own)
                .unwrap()
                .into_iter()
                .eq(own.iter().map(|&at| name(&all[at as usize])))
        );
        assert!(
            own_arcs(&named)
                .iter()
                .all(|&[u, v]| naive.out[&all[u as usize]].contains(&all[v as usize]))
        );
        assert_eq!(named.edge_count(), graph.edge_count());
        assert!(named.find_names(&names).unwrap().into_iter().eq(list.iter().map(|&id| place(id))));
        assert_eq!(named.find_names(&["v"]).unwrap_err().kind(), ErrorKind::Input);
        let outside = Graph::from_id_list(case.context, &list, &[[0, list.len()]], None, &options);
        assert_eq!(outside.err().unwrap().kind(), ErrorKind::Argument);
    });
}
