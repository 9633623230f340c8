//! One level of a search: from a subset of the vertices, the *frontier*, to the next.
//!
//! [`EdgeMap::push`] follows the arcs that leave the frontier. [`Subset::pull`] has the vertices that
//! are left look for it instead, which is cheaper once it is large. A search may start from any
//! subset, and keeps out of the vertices of its [`Mask`].
//!
//! Shun and Blelloch, "Ligra: A Lightweight Graph Processing Framework for Shared Memory", PPoPP 2013.

mod arc_shares;
mod edge_map;
mod mask;
mod pusher;
mod stage;
mod subset;

pub use arc_shares::{ArcShares, ask_for_long_rows};
pub use edge_map::EdgeMap;
pub use mask::Mask;
pub use pusher::{Pusher, Visitor};
pub use stage::Stage;
pub use subset::Subset;
