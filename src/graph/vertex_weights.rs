//! Vertex weights: a whole number for each vertex, which partitioning balances.

use std::rc::Rc;

use super::assignments::Assignments;
use super::keys::Key;
use super::{Graph, NONE};
use crate::error::{Result, ensure};

pub const MAX_VERTEX_WEIGHT: u64 = NONE as u64 - 1;

impl Graph {
    /// Whether the vertices have weights.
    pub fn has_vertex_weights(&self) -> bool {
        self.vertex_weights().is_some()
    }

    /// Collective. This graph with weights on its vertices, given as pairs of an id and a weight on
    /// any ranks. Only [`partition`](crate::partition()) uses them.
    ///
    /// Every vertex needs one weight, of at most 2^32 - 2. Ids that the graph lacks are skipped.
    pub fn with_vertex_weights(&self, weights: &[[u64; 2]]) -> Result<Self> {
        self.context().together(|| {
            for &[id, weight] in weights {
                ensure!(
                    weight <= MAX_VERTEX_WEIGHT,
                    Input,
                    "vertex {id} has the weight {weight}, above the limit of {MAX_VERTEX_WEIGHT}"
                );
            }
            let given = vec![Assignments::of_pairs(weights)?];
            self.assign_vertex_weights(given, self.vertices().key_of_ids())
        })
    }

    /// Collective. A value that is no number within the limit counts as missing.
    pub(crate) fn assign_vertex_weights(&self, given: Vec<Assignments>, by: Key) -> Result<Self> {
        let number = |text: &String| text.parse().unwrap_or(NONE);
        Ok(self.with_own_vertex_weights(Some(self.assign(given, by, "weight", number)?)))
    }

    /// The same graph with these weights on the own vertices, and no indexes yet.
    pub(crate) fn with_own_vertex_weights(&self, own: Option<Vec<u32>>) -> Self {
        self.amended(|state| state.vertex_weights = own.map(Rc::new))
    }

    /// Whether the input has vertex weights that were not read, and none have taken their place.
    pub(crate) fn has_unread_vertex_weights(&self) -> bool {
        self.0.origin.has_unread_vertex_weights && self.vertex_weights().is_none()
    }

    /// Those of the own vertices.
    pub(crate) fn vertex_weights(&self) -> Option<&[u32]> {
        self.0.vertex_weights.as_ref().map(|own| &own[..])
    }
}
