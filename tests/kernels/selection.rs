//! Lookups, top lists and gathers of a result's rows.

use std::cmp::Reverse;

use purlin::{BfsOptions, Column, ErrorKind, Table, TrussOptions, UNREACHED};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::graphs::random_graph;
use crate::shapes::{Case, at_every_shape};

fn own_rows(table: &Table, columns: &[Column]) -> Vec<Vec<u64>> {
    let columns = Vec::from_iter(columns.iter().map(|&column| table.column(column).unwrap()));
    (0..table.local_rows()).map(|row| columns.iter().map(|all| all[row]).collect()).collect()
}

/// Checks each selection against the table's file, whose lines hold the `columns`.
fn check(case: &mut Case, table: &Table, columns: &[Column], ids: &[u64]) {
    let (all, rank, ranks) = (case.rows::<u64>(table), case.context.rank(), case.context.ranks());
    let asked = (0..ranks).map(|_| {
        let count = case.random.random_range(0..40);
        Vec::from_iter((0..count).filter_map(|_| ids.choose(&mut case.random).copied()))
    });
    let asked = Vec::from_iter(asked).swap_remove(rank);
    let expected = asked.iter().flat_map(|&id| all.iter().filter(move |row| row[0] == id).cloned());
    let found = table.lookup(&asked).unwrap();
    assert_eq!(own_rows(&found, columns), Vec::from_iter(expected));
    let rows_or_blank =
        |&id: &u64| match Vec::from_iter(all.iter().filter(|row| row[0] == id).cloned()) {
            rows if rows.is_empty() => {
                vec![[vec![id], vec![UNREACHED; columns.len() - 1]].concat()]
            }
            rows => rows,
        };
    let each = own_rows(&table.lookup_each(&asked).unwrap(), columns);
    assert_eq!(each, Vec::from_iter(asked.iter().flat_map(rows_or_blank)));
    assert_eq!(found.lookup(&[]).err().unwrap().kind(), ErrorKind::Argument);

    let (last, root) = (columns.len() - 1, case.random.random_range(0..ranks));
    let mut ranked = Vec::from_iter(all.iter().filter(|row| row[last] != UNREACHED).cloned());
    ranked.sort_by_key(|row| Reverse(row[last]));
    for count in [0, 7, usize::MAX] {
        let (top, expected) =
            (table.top(columns[last], count).unwrap(), &ranked[..count.min(ranked.len())]);
        assert_eq!(own_rows(&top, columns), expected);
        assert_eq!(case.rows::<u64>(&top), expected);
        assert_eq!(own_rows(&top.top(columns[last], count).unwrap(), columns), expected);
    }
    let gathered = table.gather(root).unwrap();
    assert_eq!(own_rows(&gathered, columns), if rank == root { &all[..] } else { &[] });
    assert_eq!(own_rows(&gathered.lookup(&asked).unwrap(), columns), own_rows(&found, columns));

    let unknown =
        Vec::from_iter((0..).filter(|id| !ids.contains(id)).take(usize::from(rank == root)));
    let refused = [table.lookup(&unknown), table.gather(ranks), table.top(Column::Part, 1)];
    let kinds = refused.map(|outcome| outcome.err().unwrap().kind());
    assert_eq!(kinds, [ErrorKind::Input, ErrorKind::Argument, ErrorKind::Argument]);
}

#[test]
fn rows_come_to_the_rank_that_asks() {
    at_every_shape(5, |case| {
        let (graph, naive) = random_graph(case);
        let ids = Vec::from_iter(naive.out.keys().copied());
        let depths = purlin::bfs(&graph, &BfsOptions::default()).unwrap().table().unwrap();
        check(case, &depths, &[Column::Vertex, Column::Depth], &ids);
        let edges = purlin::decompose_truss(&graph, &TrussOptions::default()).unwrap();
        let columns = [Column::Vertex, Column::Neighbour, Column::Trussness];
        check(case, &edges.table().unwrap(), &columns, &ids);
        let own = graph.local_ids().unwrap();
        let remainders = Table::from_values(&graph, &Vec::from_iter(own.iter().map(|id| id % 5)));
        check(case, &remainders.unwrap(), &[Column::Vertex, Column::Value], &ids);

        let real =
            |id: &u64| [-2.5, f64::NAN, 0.0, -0.0, f64::INFINITY, -1e300, 1e-300][*id as usize % 7];
        let reals = Table::from_real_values(&graph, &Vec::from_iter(own.iter().map(real))).unwrap();
        let mut ranked = Vec::from_iter(ids.iter().copied().filter(|id| !real(id).is_nan()));
        ranked.sort_by(|a, b| real(b).partial_cmp(&real(a)).unwrap());
        assert_eq!(reals.top(Column::Value, ids.len()).unwrap().column(Column::Vertex), Ok(ranked));
        let too_many = Table::from_values(&graph, &vec![0; own.len() + 1]);
        assert_eq!(too_many.err().unwrap().kind(), ErrorKind::Argument);
    });
}
