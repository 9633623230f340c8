//! Describes a table from a sample: its delimiter, its header, the columns of its ends, and their
//! kind of id. A sample that leaves doubt is refused, with the option that settles it. The parsers
//! then only follow the description.

pub mod column_names;
pub mod delimiter;
mod describe;
mod description;
pub mod doubt;
pub mod ends;
pub mod header;
pub mod profile;
pub mod remarks;
pub mod sample;
mod shape;
pub mod weight_column;

pub use describe::describe;
pub use description::Description;
