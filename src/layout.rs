//! The ways in which a graph's edges can be spread over the ranks.

use crate::error::{Result, error};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Each rank has a range of vertices with all their edges. This is the stored form.
    Ranges,
    /// Each rank has one block of the adjacency matrix.
    Grid,
    /// Each rank has the edges among three colours of vertices.
    Cells,
}

impl Layout {
    /// The one that `PURLIN_LAYOUT` asks for.
    pub fn forced() -> Result<Option<Self>> {
        Self::named(&std::env::var_os("PURLIN_LAYOUT").unwrap_or_default().to_string_lossy())
    }

    pub fn named(name: &str) -> Result<Option<Self>> {
        match name {
            "" | "auto" => Ok(None),
            "ranges" => Ok(Some(Self::Ranges)),
            "grid" => Ok(Some(Self::Grid)),
            "cells" => Ok(Some(Self::Cells)),
            _ => {
                Err(error!(Argument, "PURLIN_LAYOUT is '{name}', not auto, ranges, grid or cells"))
            }
        }
    }
}

/// The layouts that kernels have run on, beyond the ranges.
#[derive(Clone, Copy, Default)]
pub struct UsedLayouts {
    grid: bool,
    cells: bool,
}

impl UsedLayouts {
    pub fn with(self, layout: Layout) -> Self {
        Self {
            grid: self.grid || layout == Layout::Grid,
            cells: self.cells || layout == Layout::Cells,
        }
    }

    pub fn name(self) -> &'static str {
        match (self.grid, self.cells) {
            (false, false) => "ranges",
            (true, false) => "grid",
            (false, true) => "cells",
            (true, true) => "grid+cells",
        }
    }
}

/// Where mining keeps the graph's edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Placement {
    /// Replicated if that fits the memory of every rank, and otherwise partitioned.
    #[default]
    Auto,
    /// Every rank holds them all.
    Replicated,
    /// A rank holds those of its own vertices and a bounded cache, and fetches the others.
    Partitioned,
}
