//! Synthetic graphs.

use super::context::purlin_context;
use super::graph::purlin_graph;
use super::pointers::{self, Options, choose, make};
use super::status::purlin_status;
use crate::error::ensure;
use crate::generate::{GenerateOptions, Model};
use crate::graph::Graph;

/// Graph500's skewed graph (0.57, 0.19, 0.19), with scrambled ids.
pub const PURLIN_MODEL_KRONECKER: u32 = 0;
/// Both ends of each edge are uniformly random.
pub const PURLIN_MODEL_UNIFORM: u32 = 1;
/// A square mesh, or one twice as wide as high, numbered row by row.
pub const PURLIN_MODEL_GRID: u32 = 2;
/// Blocks of consecutive vertices, in which a share of each vertex's edges stays.
pub const PURLIN_MODEL_CLUSTERED: u32 = 3;
/// Random points in the plane, each joined to all that lie close, and numbered cell by cell.
pub const PURLIN_MODEL_GEOMETRIC: u32 = 4;

const MODELS: &[(u32, Model)] = &[
    (PURLIN_MODEL_KRONECKER, Model::Kronecker),
    (PURLIN_MODEL_UNIFORM, Model::Uniform),
    (PURLIN_MODEL_GRID, Model::Grid),
    (PURLIN_MODEL_CLUSTERED, Model::Clustered),
    (PURLIN_MODEL_GEOMETRIC, Model::Geometric),
];

/// The options of purlin_graph_generate. The grid uses only the weights, and the seed for those.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_generate_options {
    pub size: u64,
    /// The default is 1.
    pub seed: u64,
    /// The share of a clustered graph's edges that stay in their block. The default is 0.75.
    pub locality: f64,
    /// The vertices in a block. The default, 0, means 1024, or a quarter of a smaller graph.
    pub block_size: u32,
    /// The edges drawn for each vertex, before loops and repeats are dropped. The default is 16.
    pub degree: u32,
    /// If not 0, each edge gets a whole weight from 1 to this, which is below 2^32.
    pub max_weight: u64,
}

impl Options for purlin_generate_options {
    const DEFAULT: Self =
        Self { size: 0, seed: 1, locality: 0.75, block_size: 0, degree: 16, max_weight: 0 };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_generate_options_init(
    options: *mut purlin_generate_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

/// Collective. An undirected graph of a PURLIN_MODEL, on the ids from 0 up to 2^`scale`. It is the
/// same at any number of ranks and threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_generate(
    context: *const purlin_context,
    model: u32,
    scale: u32,
    options: *const purlin_generate_options,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe {
        make(context, graph, |context| {
            let purlin_generate_options { seed, locality, block_size, degree, max_weight, .. } =
                pointers::read_options(options)?;
            let block_size = (block_size > 0).then_some(block_size.into());
            let fits = max_weight <= u32::MAX.into();
            ensure!(fits, Argument, "max_weight is {max_weight}, not below 2^32");
            let max_weight = (max_weight > 0).then_some(max_weight as u32);
            let options = GenerateOptions { degree, seed, locality, block_size, max_weight };
            Graph::generate(&context.0, choose(model, MODELS, "model")?, scale, &options)
                .map(purlin_graph)
        })
    }
}
