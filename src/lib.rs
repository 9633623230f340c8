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

mod betweenness;
mod bfs;
// Its exported symbols would have the unit tests compile the whole library a second time.
#[cfg(not(test))]
mod capi;
mod cdlp;
mod comm;
mod compare;
mod components;
mod context;
mod cores;
mod derived;
mod error;
mod exchange;
mod generate;
mod graph;
mod graph500;
mod io;
mod layout;
mod lcc;
mod mining;
mod pagerank;
mod partition;
mod scale;
mod simd;
mod sssp;
mod table;
mod thread_count;
mod triangles;
mod truss;
mod util;

pub use betweenness::{Betweenness, BetweennessOptions, betweenness};
pub use bfs::{Bfs, BfsOptions, Strategy, bfs, random_sources};
pub use cdlp::{Communities, cdlp};
pub use compare::{Properties, properties};
pub use components::{Components, DisjointSets, components};
pub use context::{Context, Progress, Usage};
pub use cores::{Cores, cores};
pub use error::{Error, ErrorKind, Result};
pub use exchange::user_ghosts::Ghosts;
pub use generate::{GenerateOptions, Model};
pub use graph::{ArrayOptions, Csr, Graph, GraphInfo, MAX_VERTICES, Merge, TableInfo};
pub use graph500::{Graph500, graph500, graph500_sssp};
pub use io::output::staging::discard_unfinished_files;
pub use io::{Format, ReadOptions};
pub use layout::Placement;
pub use lcc::{Clustering, lcc};
pub use mining::{
    Aggregate, FsmLabels, FsmLimit, Matches, MiningOptions, Pattern, PatternFile, Witness,
    aggregate_matches, count_directed_motifs, count_matches, count_motifs, count_per_vertex,
    find_match, for_each_match, frequent_patterns, frequent_patterns_by, list_matches,
    write_matches,
};
pub use pagerank::{PageRank, PageRankOptions, pagerank};
pub use partition::{Partition, partition};
pub use scale::{
    Aim, DffSeconds, Fidelity, Fire, Growth, ScaleMethod, ScaleOptions, Scaled, Stitch, dff_head,
    dff_worker, growth, scale,
};
pub use sssp::{Sssp, SsspOptions, sssp};
pub use table::{Column, Table, UNREACHED};
pub use triangles::{VertexTriangles, count_triangles, vertex_triangles};
pub use truss::{
    Decomposition, Groups, Influencers, SupportUpdate, Truss, TrussOptions, decompose_truss, viral,
};
pub use util::number::{Number, Reduce};

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
