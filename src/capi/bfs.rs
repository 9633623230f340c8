//! Breadth-first search.

use super::graph::purlin_graph;
use super::pointers::{self, Handle, Options, choose, make};
use super::result::{PURLIN_TOTAL_MAX_DEPTH, PURLIN_TOTAL_REACHED, purlin_result};
use super::status::purlin_status;
use crate::kernels::bfs::{BfsOptions, Strategy, bfs};

/// At each level, whichever step is cheaper.
pub const PURLIN_BFS_AUTO: u32 = 0;
/// The frontier claims its neighbours.
pub const PURLIN_BFS_TOP_DOWN: u32 = 1;
/// Unvisited vertices look for a neighbour in the frontier.
pub const PURLIN_BFS_BOTTOM_UP: u32 = 2;

const STRATEGIES: &[(u32, Strategy)] = &[
    (PURLIN_BFS_AUTO, Strategy::Auto),
    (PURLIN_BFS_TOP_DOWN, Strategy::TopDown),
    (PURLIN_BFS_BOTTOM_UP, Strategy::BottomUp),
];

/// The options of purlin_bfs.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_bfs_options {
    pub size: u64,
    /// PURLIN_BFS_AUTO, which is the default, PURLIN_BFS_TOP_DOWN or PURLIN_BFS_BOTTOM_UP.
    pub strategy: u32,
    /// Anything but 0 records parents as well as depths.
    pub parents: u32,
}

impl Options for purlin_bfs_options {
    const DEFAULT: Self = Self { size: 0, strategy: PURLIN_BFS_AUTO, parents: 0 };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_bfs_options_init(
    options: *mut purlin_bfs_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

/// Collective. Searches along out-edges from the vertex with the id `source`, and returns _INPUT if
/// there is none. Totals: REACHED, MAX_DEPTH. A row for each vertex: DEPTH, and PARENT if asked.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_bfs(
    graph: *const purlin_graph,
    source: u64,
    options: *const purlin_bfs_options,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let options = pointers::read_options(options)?;
            let strategy = choose(options.strategy, STRATEGIES, "strategy")?;
            let options =
                BfsOptions { source: Some(source), strategy, parents: options.parents != 0 };
            let search = bfs(&graph.0, &options)?;
            let totals = [
                (PURLIN_TOTAL_REACHED, search.reached()),
                (PURLIN_TOTAL_MAX_DEPTH, search.max_depth()),
            ];
            Ok(purlin_result::with_rows(graph.context(), &totals, search, crate::Bfs::table))
        })
    }
}
