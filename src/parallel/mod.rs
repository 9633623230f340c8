//! The threads of a rank, and the building blocks that share work among them.

mod dealer;
mod helpers;
pub mod rows;
mod sample_sort;
pub mod shared;
pub mod sort;
pub mod team;
pub mod thread_count;
