//! Text, whatever its format and wherever it comes from: blocks, lines, cells and fields.

pub mod blocks;
pub mod dialect;
pub mod fields;
pub mod lines;
pub mod quotes;
pub mod way;
pub mod weight;
