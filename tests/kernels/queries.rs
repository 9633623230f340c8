//! Random labelled graphs and patterns, and the check of one against the other.

use std::collections::{BTreeMap, BTreeSet};

use purlin::{Graph, MiningOptions, Pattern, Placement, Reduce};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::graphs::build;
use crate::jobs::gathered;
use crate::naive::Naive;
use crate::naive_mining::{Host, Query, Tie};
use crate::shapes::Case;

pub fn count(graph: &Graph, pattern: &Pattern) -> u128 {
    purlin::count_matches(graph, pattern, &MiningOptions::default()).unwrap()
}

pub fn partitioned(cache: u64) -> MiningOptions {
    let mut options = MiningOptions::default();
    (options.placement, options.cache) = (Placement::Partitioned, Some(cache));
    options
}

/// The default, and partitioned with a cache that holds two or three short rows for each thread.
pub fn placements(case: &Case) -> [MiningOptions; 2] {
    [MiningOptions::default(), partitioned(100 + 200 * case.context.threads() as u64)]
}

pub fn parse(text: &str) -> Pattern {
    text.parse().unwrap()
}

/// This rank's turns of the `items`.
pub fn dealt<T: Clone>(case: &Case, items: &[T]) -> Vec<T> {
    items.iter().skip(case.context.rank()).step_by(case.context.ranks()).cloned().collect()
}

/// A small graph with shuffled, sparse ids, some twins, up to three vertex labels, and none to two of the
/// labels 0 and 1 on each edge. If `hub`, one vertex has many leaves as well, so that it gets a bit row.
pub fn labelled_graph(
    case: &mut Case,
    vertices: usize,
    hub: bool,
    directed: bool,
) -> (Graph, Host) {
    let random = &mut case.random;
    let ids: Vec<u64> = (0..vertices + 32).map(|_| random.random::<u64>() >> 20).collect();
    let (density, twins) = (random.random_range(0.3..0.75), random.random_range(0..3));
    let pairs = (0..vertices - twins).flat_map(|v| (0..=v).map(move |u| [u, v]));
    let mut edges: Vec<_> = pairs.filter(|[u, v]| u == v || random.random_bool(density)).collect();
    edges.push([0, 1]);
    let around =
        Vec::from_iter(edges.iter().filter(|[u, v]| *u == 0 && *v > 0).map(|edge| edge[1]));
    edges.extend(
        (vertices - twins..vertices).flat_map(|twin| around.iter().map(move |&v| [twin, v])),
    );
    edges.extend((vertices..vertices + 32).filter(|_| hub).map(|leaf| [0, leaf]));
    let turned = |[u, v]: [u64; 2]| {
        [[u, v], [v, u]][[0..1, 1..2, 0..2][random.random_range(0..3)].clone()].to_vec()
    };
    let edges: Vec<_> =
        edges.into_iter().map(|edge| edge.map(|end| ids[end])).flat_map(turned).collect();
    let (naive, kinds) = (Naive::new(&edges, directed), random.random_range(1..=3));
    let labels = Vec::from_iter(naive.out.keys().map(|&id| [id, random.random_range(0..kinds)]));
    let tags =
        edges.iter().filter(|[u, v]| u != v).flat_map(|&edge| [(edge, 0), (edge, 1)]).enumerate();
    let tags = Vec::from_iter(
        tags.filter(|(at, _)| *at == 0 || random.random_bool(0.55)).map(|(_, tag)| tag),
    );
    let graph = build(case, &edges, directed).with_labels(&dealt(case, &labels)).unwrap();
    let reversed = tags.iter().filter(|_| !directed).map(|&([u, v], label)| ([v, u], label));
    let host = Host {
        graph: naive.undirected(),
        arcs: naive.arcs().into_iter().collect(),
        labels: labels.iter().map(|&[id, label]| (id, label)).collect(),
        edge_labels: tags.iter().copied().chain(reversed).collect(),
    };
    (graph.with_edge_labels(&dealt(case, &tags)).unwrap(), host)
}

pub fn random_query(case: &mut Case, most: usize, directed: bool) -> Query {
    let random = &mut case.random;
    let real = random.random_range(2..=most);
    let arcs = if directed { [0.0, 0.3, 1.0] } else { [0.0; 3] };
    let [edge, anti, label, tag, arc] =
        [[0.0, 0.3, 0.9], [0.0, 0.0, 0.3], [0.0, 0.0, 0.5], [0.0, 0.3, 1.0], arcs]
            .map(|odds| odds[random.random_range(0..3)]);
    let (mut query, tags) = (Query { real, ..Query::default() }, random.random_range(1..=2));
    for v in 1..real {
        let parent = random.random_range(0..v).min(random.random_range(0..v));
        for u in 0..v {
            let [x, y] =
                [0; 2].map(|_| random.random_bool(tag).then(|| random.random_range(0..tags)));
            let (out, back) = (([u, v], Tie::Arc(x)), ([v, u], Tie::Arc(y)));
            query.ties.extend(match random.random_range(0..12) {
                _ if u != parent && !random.random_bool(edge) => {
                    Vec::from_iter(random.random_bool(anti).then_some(([u, v], Tie::NoEdge)))
                }
                0 if x.is_some() && y.is_some() => {
                    [x, y].map(|label| ([u, v], Tie::Edge(label))).into()
                }
                _ if !random.random_bool(arc) => vec![([u, v], Tie::Edge(x))],
                1 | 2 => vec![out, back],
                3 => vec![out, ([v, u], Tie::NoArc)],
                4 if x.is_some() && x != y => vec![([u, v], Tie::Edge(x)), back],
                5..=7 => vec![back],
                _ => vec![out],
            });
        }
    }
    let size = real + [0, 0, 0, 1, 2][random.random_range(0..5)].min(7 - real.min(7));
    for v in real..size {
        let first = random.random_range(0..real);
        let ends = (0..real).filter(|&u| u == first || random.random_bool(0.6));
        query.ties.extend(ends.map(|u| ([u, v], Tie::NoEdge)));
    }
    query.labels =
        (0..size).map(|_| random.random_bool(label).then(|| random.random_range(0..2))).collect();
    query
}

/// Checks the count, the lists and the witness of a query that is written with shuffled numbers, after
/// each of `setups`. Gives the number of matches.
pub fn check_query(
    case: &mut Case,
    (graph, host): &(Graph, Host),
    query: Query,
    setups: &[&dyn Fn()],
) -> usize {
    check_query_on(case, &|| graph.clone(), host, query, setups)
}

/// Likewise, with each call on what `graph` gives.
pub fn check_query_on(
    case: &mut Case,
    graph: &dyn Fn() -> Graph,
    host: &Host,
    query: Query,
    setups: &[&dyn Fn()],
) -> usize {
    let mut names: Vec<_> = (0..query.labels.len()).collect();
    names.shuffle(&mut case.random);
    let (terms, induced) = (query.terms(&names), case.random.random_bool(0.25));
    let (pattern, query) =
        if induced { (parse(&terms).induced(), query.induced()) } else { (parse(&terms), query) };
    let mut symmetries = query.automorphisms();
    assert_eq!(pattern.automorphisms(), Some(symmetries.len() as u128), "{pattern}");
    let in_order = parse(&query.terms(&(0..names.len()).collect::<Vec<_>>()));
    assert_eq!(pattern.canonical(), in_order.canonical());
    assert_eq!(parse(&pattern.to_string()), pattern);

    let wants_maps = case.random.random_bool(0.3);
    symmetries.retain(|to| !wants_maps || to.is_sorted());
    let pattern = if wants_maps { pattern.maps() } else { pattern };
    let least = |map: &[u64]| {
        symmetries.iter().map(|to| to.iter().map(|&v| map[v]).collect::<Vec<_>>()).min().unwrap()
    };
    let expected: BTreeSet<_> = query.maps(host).iter().map(|map| least(map)).collect();
    let column = |v: usize| names[..query.real].iter().filter(|&&name| name < names[v]).count();
    let as_map = |row: &[u64]| least(&(0..query.real).map(|v| row[column(v)]).collect::<Vec<_>>());
    let of_line =
        |line: &str| as_map(&line.split(' ').map(|id| id.parse().unwrap()).collect::<Vec<_>>());
    let (orbits, at_vertices) = orbit_counts(&query, &expected, column);
    assert_eq!(pattern.orbits(), orbits, "{pattern}");
    // A lone rank's shard has all rows, and so needs fewer tries.
    let tries = 1 + usize::from(case.context.ranks() > 1 || case.random.random_bool(0.2));
    let runs = (0..setups.len())
        .flat_map(|at| placements(case).into_iter().take(tries).map(move |how| (at, how)));
    for (at, options) in Vec::from_iter(runs) {
        setups[at]();
        let about = format!("{pattern}, maps: {wants_maps}, setup {at}, {:?}", options.placement);
        assert_eq!(
            purlin::count_matches(&graph(), &pattern, &options),
            Ok(expected.len() as u128),
            "{about}"
        );
        let witness = purlin::find_match(&graph(), &pattern, &options).unwrap();
        assert!(
            witness.map_or(expected.is_empty(), |found| expected.contains(&as_map(&found.ids))),
            "{about}"
        );

        let limit = case.random.random_bool(0.3).then(|| case.random.random_range(0..20));
        let wanted = expected.len().min(limit.unwrap_or(u64::MAX) as usize);
        let lines =
            purlin::write_matches(&graph(), &pattern, case.path("matches"), limit, &options)
                .unwrap();
        let text = std::fs::read_to_string(case.path("matches")).unwrap();
        let listed: BTreeSet<_> = text.lines().map(of_line).collect();
        assert_eq!([lines as usize, text.lines().count(), listed.len()], [wanted; 3], "{about}");
        let sample = purlin::list_matches(&graph(), &pattern, None, limit, &options).unwrap();
        let shown: BTreeSet<_> = sample.first.iter().map(|row| of_line(&row.join(" "))).collect();
        assert_eq!(
            [sample.count as usize, shown.len(), sample.first.len()],
            [wanted, wanted.min(5), wanted.min(5)],
            "{about}"
        );
        assert!(listed.is_subset(&expected) && shown.is_subset(&expected), "{about}");

        if options.placement == Placement::Partitioned {
            let found = purlin::count_per_vertex(&graph(), &pattern, None, &options).unwrap();
            assert_eq!(
                (found.matches as usize, &gathered(case, &found)),
                (expected.len(), &at_vertices),
                "{about}"
            );
            let by_soundness = |ids: &[u64], out: &mut Vec<_>| {
                let key = |row| [expected.contains(&as_map(row)).into(), 0];
                out.extend(ids.chunks(query.real).map(|row| (key(row), 1u32)));
                Ok(())
            };
            let found = purlin::aggregate_matches(
                &graph(),
                &pattern,
                "",
                Reduce::Sum,
                &options,
                by_soundness,
            )
            .unwrap();
            let sound =
                Vec::from_iter((!expected.is_empty()).then_some(([1, 0], expected.len() as u32)));
            assert_eq!(gathered(case, &found), sound, "{about}");
            continue;
        }
        let mut is_sound = true;
        let visit = |ids: &[u64]| {
            is_sound &= ids.chunks(query.real).all(|row| expected.contains(&as_map(row)));
            true
        };
        assert_eq!(
            purlin::for_each_match(&graph(), &pattern, visit).unwrap(),
            expected.len() as u64
        );
        assert!(is_sound, "{about}");
    }
    expected.len()
}

/// The orbit of each column, and for each id and orbit the number of the `maps` that put it there.
fn orbit_counts(
    query: &Query,
    maps: &BTreeSet<Vec<u64>>,
    column: impl Fn(usize) -> usize,
) -> (Vec<usize>, Vec<([u64; 2], u64)>) {
    let symmetries = query.automorphisms();
    let leader = |v: usize| symmetries.iter().map(|to| column(to[v])).min().unwrap();
    let leaders = BTreeSet::from_iter((0..query.real).map(leader));
    let of_vertices = Vec::from_iter((0..query.real).map(|v| leaders.range(..leader(v)).count()));
    let (mut orbits, mut counts) = (vec![0; query.real], BTreeMap::new());
    for (v, &orbit) in of_vertices.iter().enumerate() {
        orbits[column(v)] = orbit;
        maps.iter().for_each(|map| *counts.entry([map[v], orbit as u64]).or_default() += 1);
    }
    (orbits, counts.into_iter().collect())
}
