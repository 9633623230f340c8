//! Edge labels: numbers or words. An edge may have several, as parallel edges give it, or none.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::build::Link;
use super::vertex::Vertex;

/// One label of one arc.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Tag {
    pub from: Vertex,
    pub to: Vertex,
    pub label: u32,
}

impl Tag {
    pub fn words(self) -> [u32; 3] {
        let [from, to] = self.ends().map(|end| end.number() as u32);
        [from, to, self.label]
    }
}

impl Link for Tag {
    type Head = Self;

    fn ends(self) -> [Vertex; 2] {
        [self.from, self.to]
    }

    fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }

    fn head(self) -> Self {
        self
    }

    fn from_tail(_: Vertex, head: Self) -> Self {
        head
    }
}

pub struct EdgeLabels {
    /// The distinct labels of all ranks, ascending.
    pub names: Vec<String>,
    /// Those of the own vertices' arcs, ascending. An undirected edge has its labels on both arcs.
    pub tags: Vec<Tag>,
    /// Whether there is just one, and all arcs of all ranks have it.
    pub are_uniform: bool,
}

impl EdgeLabels {
    /// Where the tags of an own arc are.
    pub fn span_of(&self, arc: [Vertex; 2]) -> Range<usize> {
        let start = self.tags.partition_point(|tag| tag.ends() < arc);
        start..start + self.tags[start..].iter().take_while(|tag| tag.ends() == arc).count()
    }
}
