//! Graph kernels for MPI ranks and their threads.
//!
//! A [`Context`] holds a rank's threads and its peers. A [`Graph`] is spread over the ranks of a
//! context. A kernel returns a summary, which is the same on all ranks, and gives its full result
//! as a [`Table`], which stays spread over them.
//!
//! A function marked *collective* must be called by every rank of the context, with the same
//! options. If it fails on one rank, it returns the same [`Error`] on all.
//!
//! ```
//! use purlin::{Column, Context, Graph, TrussOptions};
//!
//! let context = Context::alone(0)?;
//! let graph = Graph::from_edges(&context, &[[1, 2], [2, 3], [1, 3], [3, 40]], false)?;
//! assert_eq!(purlin::count_triangles(&graph)?, 1);
//! let truss = purlin::decompose_truss(&graph, &TrussOptions::default())?;
//! assert_eq!(truss.table()?.column(Column::Trussness)?, [3, 3, 3, 2]);
//! # Ok::<(), purlin::Error>(())
//! ```
//!
//! # Errors
//! Any collective call can fail with [`ErrorKind::Memory`] if a large array cannot be allocated,
//! with [`ErrorKind::Mpi`], with [`ErrorKind::Argument`] if the ranks pass different options, and
//! with [`ErrorKind::Cancelled`] if the [progress callback](Context::set_progress) says so. Each
//! function lists its other errors.

// Only the C ABI uses some items, and the unit tests leave it out.
#![cfg_attr(test, allow(dead_code, unused_imports))]
// What only a feature needs is left over in a build without it.
#![cfg_attr(
    not(all(feature = "parquet", feature = "codecs", feature = "plots")),
    allow(dead_code, unused_mut, unused_variables)
)]

// Its exported symbols would have the unit tests compile the whole library a second time.
#[cfg(not(test))]
mod capi;
mod comm;
mod context;
mod error;
mod exchange;
mod generate;
mod graph;
mod io;
mod kernels;
mod layout;
mod mining;
mod parallel;
mod results;
mod scale;
mod simd;
mod util;

pub use context::{Context, Progress, Usage};
pub use error::{Error, ErrorKind, Result};
pub use exchange::user_ghosts::Ghosts;
pub use generate::{GenerateOptions, Model};
pub use graph::arrays::Csr;
pub use graph::from_memory::ArrayOptions;
pub use graph::{Graph, GraphInfo, MAX_VERTICES, Merge, TableInfo};
pub use io::output::name::check_result_name;
pub use io::output::staging::discard_unfinished_files;
pub use io::{Decimal, Format, ReadOptions};
pub use kernels::betweenness::{Betweenness, BetweennessOptions, betweenness};
pub use kernels::bfs::{Bfs, BfsOptions, Strategy, bfs, random_sources};
pub use kernels::cdlp::{Communities, cdlp};
pub use kernels::compare::{Properties, properties};
pub use kernels::components::{Components, DisjointSets, components};
pub use kernels::cores::{Cores, cores};
pub use kernels::graph500::{Graph500, Graph500Edges, graph500, graph500_sssp};
pub use kernels::lcc::{Clustering, lcc};
pub use kernels::pagerank::{PageRank, PageRankOptions, pagerank};
pub use kernels::partition::{Partition, partition};
pub use kernels::sssp::{Sssp, SsspOptions, sssp};
pub use kernels::triangles::{VertexTriangles, count_triangles, vertex_triangles};
pub use kernels::truss::{
    Decomposition, Groups, Influencers, SupportUpdate, Truss, TrussOptions, decompose_truss, viral,
};
pub use layout::Placement;
pub use mining::{
    Aggregate, FsmLabels, FsmLimit, Matches, MiningOptions, Pattern, PatternFile, Witness,
    aggregate_matches, count_directed_motifs, count_matches, count_motifs, count_per_vertex,
    find_match, for_each_match, frequent_patterns, frequent_patterns_by, list_matches,
    write_matches,
};
pub use results::{Column, Table, UNREACHED};
pub use scale::{
    Aim, DffSeconds, Fidelity, Fire, Growth, ScaleMethod, ScaleOptions, Scaled, Stitch, dff_head,
    dff_worker, growth, scale,
};
pub use util::number::{Number, Reduce};

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
