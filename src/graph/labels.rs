//! Vertex labels: a number or a word for each vertex.

use std::rc::Rc;

use super::Graph;
use super::assignments::Assignments;
use super::codes::Codes;
use super::keys::Key;
use crate::error::Result;

pub struct Labels {
    /// The distinct labels of all ranks, ascending.
    pub names: Vec<String>,
    /// Which of them each own vertex has.
    pub own: Vec<u32>,
}

impl Labels {
    /// The names as numbers, if all are.
    pub fn numbers(&self) -> Option<Vec<u64>> {
        let number = |name: &String| name.parse().ok().filter(|_| !name.starts_with('+'));
        self.names.iter().map(number).collect()
    }
}

impl Graph {
    /// Whether the vertices have labels.
    pub fn has_labels(&self) -> bool {
        self.labels().is_some()
    }

    /// Collective. This graph with labels, given as pairs of an id and a label on any ranks.
    ///
    /// Every vertex needs one label. Ids that the graph lacks are skipped.
    pub fn with_labels(&self, labels: &[[u64; 2]]) -> Result<Self> {
        self.context().together(|| {
            self.assign_labels(vec![Assignments::of_pairs(labels)?], self.vertices().key_of_ids())
        })
    }

    /// Collective.
    pub(crate) fn assign_labels(&self, given: Vec<Assignments>, by: Key) -> Result<Self> {
        let names = Codes::all_texts(self.context(), given.iter().map(Assignments::values))?;
        let place = |name: &String| names.partition_point(|other| other < name) as u32;
        let own = self.assign(given, by, "label", place)?;
        Ok(self.relabelled(Some(Rc::new(Labels { names, own }))))
    }
}
