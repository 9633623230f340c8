//! Microbenchmarks of the building blocks, on one rank. Run them with `make microbench`.

use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput};
use purlin::internals::{self, Flags, Positions, Simd};
use purlin::{
    BfsOptions, Context, DisjointSets, Graph, ReadOptions, Strategy, SupportUpdate, Truss,
    TrussOptions,
};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

const VERTICES: u64 = 1 << 16;

/// Edges with a heavy-tailed degree distribution.
fn skewed_edges() -> Vec<[u64; 2]> {
    let mut random = StdRng::seed_from_u64(1);
    let mut end = || (random.random::<f64>().powi(3) * VERTICES as f64) as u64 * 40_503 % VERTICES;
    (0..16 * VERTICES).map(|_| [end(), end()]).collect()
}

fn parsing(criterion: &mut Criterion, context: &Context, edges: &[[u64; 2]]) {
    let (folder, mut group) = (tempfile::tempdir().unwrap(), criterion.benchmark_group("parsing"));
    type Spelling = fn(&[u64; 2]) -> String;
    let spellings: [(_, Spelling); 3] = [
        ("clean", |[u, v]| format!("{u} {v}\n")),
        ("sparse-ids", |[u, v]| format!("{} {}\n", u * 1_000_003, v * 1_000_003)),
        ("quoted", |[u, v]| format!("\"{u}\",\"{v}\"\r\n")),
    ];
    for (name, spell) in spellings {
        let (path, text) = (folder.path().join(name), edges.iter().map(spell).collect::<String>());
        std::fs::write(&path, &text).unwrap();
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(name, |b| {
            b.iter(|| Graph::read(context, &path, &ReadOptions::default()).unwrap())
        });
    }
}

fn building(criterion: &mut Criterion, context: &Context, edges: &[[u64; 2]]) {
    let hash = |id: u64| id.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let hashed = Vec::from_iter(edges.iter().map(|ends| ends.map(hash)));
    let mut group = criterion.benchmark_group("building");
    group.throughput(Throughput::Elements(edges.len() as u64));
    for (name, edges) in [("dense", edges), ("hashed", &hashed)] {
        group
            .bench_function(name, |b| b.iter(|| Graph::from_edges(context, edges, false).unwrap()));
    }
}

fn primitives(criterion: &mut Criterion, graph: &Graph, edges: &[[u64; 2]]) {
    let mut group = criterion.benchmark_group("primitives");
    group.throughput(Throughput::Elements(edges.len() as u64));
    group.bench_function("sort", |b| {
        let sort = |edges: &mut Vec<_>| internals::sort(graph.context(), edges).unwrap();
        b.iter_batched_ref(|| edges.to_vec(), sort, BatchSize::LargeInput)
    });
    group.bench_function("channel", |b| b.iter(|| internals::count_ends(graph, edges).unwrap()));
    group.bench_function("edge-map", |b| {
        b.iter(|| internals::hops_from(graph, |v| v == 0).unwrap())
    });
    group.bench_function("buckets", |b| b.iter(|| purlin::cores(graph).unwrap()));
    group.bench_function("contraction", |b| {
        b.iter(|| internals::contract(graph, |v| v / 8).unwrap())
    });
}

fn intersection(criterion: &mut Criterion) {
    let mut random = StdRng::seed_from_u64(2);
    let [keys, other]: [Vec<u32>; 2] =
        [0; 2].map(|_| (0..4096).filter(|_| random.random_bool(0.3)).collect());
    let (mut flags, mut marked) = (Flags::new(4096, 1).unwrap(), Positions::new(4096, 1).unwrap());
    flags.set(&other, true);
    marked.mark(&other);
    let (mut tallies, mut hits) = (vec![0; 2 * keys.len()], Vec::new());
    let mut group = criterion.benchmark_group("intersection");
    group.throughput(Throughput::Elements(keys.len() as u64));
    group.bench_function("count", |b| b.iter(|| flags.count_common(black_box(&keys))));
    for simd in Simd::available() {
        group.bench_function(format!("tally/{}", simd.name()), |b| {
            b.iter(|| {
                hits.clear();
                simd.tally_common(black_box(&keys), &mut tallies, &marked, &mut hits).unwrap();
            })
        });
    }
}

fn supports(criterion: &mut Criterion, graph: &Graph) {
    let mut group = criterion.benchmark_group("supports");
    group.throughput(Throughput::Elements(graph.edge_count()));
    let fresh = || Truss::new(graph, &TrussOptions::default()).unwrap();
    group.bench_function("count", |b| {
        b.iter_batched_ref(fresh, |truss| truss.count_supports().unwrap(), BatchSize::PerIteration)
    });
    for update in [SupportUpdate::LockFree, SupportUpdate::Locked] {
        let mut options = TrussOptions::default();
        options.update = update;
        group.bench_function(format!("decompose/{update:?}"), |b| {
            b.iter(|| purlin::decompose_truss(graph, &options).unwrap())
        });
    }
}

fn disjoint_sets(criterion: &mut Criterion, context: &Context, edges: &[[u64; 2]]) {
    let mut group = criterion.benchmark_group("dsu");
    group.throughput(Throughput::Elements(edges.len() as u64));
    let fresh = || DisjointSets::new(context, VERTICES).unwrap();
    group.bench_function("union", |b| {
        b.iter_batched_ref(fresh, |sets| sets.union(edges).unwrap(), BatchSize::LargeInput)
    });
}

fn bfs_steps(criterion: &mut Criterion, graph: &Graph) {
    let mut group = criterion.benchmark_group("bfs");
    group.throughput(Throughput::Elements(graph.edge_count()));
    for strategy in [Strategy::TopDown, Strategy::BottomUp, Strategy::Auto] {
        let mut options = BfsOptions::default();
        options.strategy = strategy;
        group.bench_function(format!("{strategy:?}"), |b| {
            b.iter(|| purlin::bfs(graph, &options).unwrap())
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let (context, edges) = (Context::alone(0).unwrap(), skewed_edges());
    // Loops add every id, so that each is its vertex's number.
    let all = Vec::from_iter((0..VERTICES).map(|id| [id, id]).chain(edges.iter().copied()));
    let graph = Graph::from_edges(&context, &all, false).unwrap();
    parsing(&mut criterion, &context, &edges);
    building(&mut criterion, &context, &edges);
    primitives(&mut criterion, &graph, &edges);
    intersection(&mut criterion);
    supports(&mut criterion, &graph);
    disjoint_sets(&mut criterion, &context, &edges);
    bfs_steps(&mut criterion, &graph);
    criterion.final_summary();
}
