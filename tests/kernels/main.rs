//! Seeded property tests: the library against naive answers, at 1 to 4 ranks and 1 to 3 threads.
//! A kernel with a second layout runs on both, at up to 7 ranks.

mod betweenness;
mod bfs;
mod building_blocks;
mod components;
mod containers;
mod cores;
mod defaults;
mod derived;
mod edge_labels;
mod encodings;
mod failures;
mod formats;
mod graphs;
mod growth;
mod jobs;
mod large_patterns;
#[allow(dead_code, reason = "tests/programs uses the rest")]
#[path = "../support/launch.rs"]
mod launch;
mod mining;
mod naive;
mod naive_mining;
mod neighbourhoods;
mod own_kernels;
mod pagerank;
mod parquet_tables;
mod partition;
mod placements;
mod primitives;
mod queries;
mod ranks;
mod reading;
#[path = "../support/samples.rs"]
mod samples;
mod scaled_values;
mod scaling;
mod searches;
mod selection;
mod shapes;
mod sssp;
mod tables;
mod threads;
mod truss;
mod weighted_graphs;
mod weights;
mod writing;
