//! The threads of a rank, and the building blocks that share work among them.

mod arrays;
pub mod buckets;
pub mod counting;
mod dealer;
pub mod group;
mod helpers;
pub mod lanes;
pub mod rows;
mod sample_sort;
mod scan;
pub mod shared;
mod shares;
mod simulation;
pub mod sort;
pub mod team;
pub mod thread_count;
mod transfers;
