//! How data moves between ranks. Kernels say what to compute, and leave the routes to this layer.
//!
//! | To | Use |
//! |---|---|
//! | Send something to the owner of a vertex | [`router::Outbox`] |
//! | Read a value of other vertices | [`ghosts`] |
//! | Sum over the neighbours in either direction, as their values change | [`neighbours::Neighbours`] |
//! | Let each thread update vertices of its own | [`channel::Channel`] |
//! | Add up numbers at the owners of vertices | [`sums`] |
//! | Merge the vertices that have one label | [`contraction`] |
//! | Follow the arcs of a set of vertices | [`frontier`] |
//! | Remove vertices, and those that follow | [`cascade::Cascade`] |
//! | List the vertices that have some labels | [`members`] |
//! | Sum over in-arcs on many ranks | [`grid::Grid`] |
//! | Find triangles on many ranks | [`cells::Cells`] |
//!
//! [`choice`] says which layout a kernel should run on, and [`user_ghosts`] is the public face.
//! Code that moves data for only one caller lives in that caller's folder.

pub mod cascade;
pub mod cells;
pub mod channel;
pub mod choice;
pub mod contraction;
pub mod frontier;
pub mod ghosts;
pub mod grid;
pub mod members;
pub mod neighbours;
pub mod router;
pub mod sums;
pub mod user_ghosts;
