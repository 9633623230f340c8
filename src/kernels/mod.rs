//! The kernels. Each opens with its result, method and citation, and leaves the routes between
//! ranks to [`exchange`](crate::exchange).

pub mod betweenness;
pub mod bfs;
pub mod cdlp;
pub mod compare;
pub mod components;
pub mod cores;
pub mod derived;
pub mod graph500;
pub mod lcc;
pub mod pagerank;
pub mod partition;
pub mod sssp;
pub mod triangles;
pub mod truss;
