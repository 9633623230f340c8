//! Seeded property tests: the library against naive answers, at 1 to 4 ranks and 1 to 3 threads.

mod bfs;
mod components;
mod failures;
mod graphs;
#[path = "../support/launch.rs"]
mod launch;
mod naive;
mod pagerank;
mod partition;
mod reading;
mod scaling;
mod shapes;
mod truss;
mod writing;
