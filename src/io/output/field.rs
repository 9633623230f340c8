//! The columns of a table that is written.

use crate::error::Result;
use crate::graph::ids::Vertices;

/// The word for a missing value. No name is empty.
pub const NULL: &[u8] = b"\"\"";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Below 2^63, since not every reader of Parquet takes unsigned numbers.
    Whole,
    Unsigned,
    Real,
    /// Spelled as one word, in quotes if need be.
    Text,
}

impl Kind {
    /// Collective. That of a column of these vertices.
    pub fn of_ids(vertices: &Vertices) -> Result<Self> {
        let last = vertices.ranges.own().len().checked_sub(1);
        let is_large = last.is_some_and(|local| vertices.own_id(local) > i64::MAX as u64);
        Ok(match vertices.context.comm().any(is_large)? {
            _ if vertices.names().is_some() => Self::Text,
            true => Self::Unsigned,
            false => Self::Whole,
        })
    }
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub kind: Kind,
    pub may_be_null: bool,
}

impl Field {
    pub fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self { name: name.into(), kind, may_be_null: false }
    }
}
