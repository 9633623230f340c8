//! The C ABI: pointer checks and translation only. `include/purlin.h` is generated from here.
//!
//! # Safety
//! Every function trusts that a pointer which is not NULL is what the header says it is.

#![allow(non_camel_case_types, reason = "these are the C names")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "all rest on the one promise above")]

// The header lists the functions in this order, which the blank lines keep rustfmt from sorting.
mod version;

mod status;

mod context;

mod numbers;

mod graph;

mod arrays;

mod weights;

mod names;

mod local;

mod derived;

mod ghosts;

mod edge_labels;

mod generate;

mod result;

mod selection;

mod bfs;

mod sssp;

mod betweenness;

mod pagerank;

mod components;

mod cores;

mod cdlp;

mod lcc;

mod triangles;

mod truss;

mod influencers;

mod dsu;

mod scale;

mod partition;

mod compare;

mod pattern;

mod mining;

mod aggregate;

mod pointers;
