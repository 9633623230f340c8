//! A streamed graph's *model*: the graph whose directions, labels and weights it repeats.
//!
//! Each streamed vertex is a copy of a vertex of the model, and each edge of an edge. A rank makes the
//! copies of its own vertices, so it finds all that they carry without a message.

use std::rc::Rc;

use bytemuck::Pod;

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::edge_labels::Tag;
use crate::graph::vertex::Vertex;
use crate::graph::weights::{Stored, Weights};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// Which vertex of the model each streamed one is a copy of.
pub struct Originals {
    /// The first this many are whole copies of the model, one after the other.
    pub repeated: usize,
    /// Each other one that this rank's rows name, ascending, with its original.
    pub listed: Vec<[Vertex; 2]>,
}

#[derive(Clone)]
pub struct Model {
    pub graph: Graph,
    pub originals: Rc<Originals>,
}

impl Model {
    fn original(&self) -> impl Fn(usize) -> Vertex + Sync {
        let (Originals { repeated, listed }, all) =
            (&*self.originals, self.graph.ranges().vertices());
        move |copy| match copy < *repeated {
            true => Vertex::new(copy % all),
            false => listed[listed.partition_point(|entry| entry[0].number() < copy)][1],
        }
    }

    /// For each arc of a slab, the `value` of the model's arc, if the model has it.
    fn alongside<T: Pod + Send>(
        &self,
        first: usize,
        rows: &Rows<Vertex>,
        value: impl Fn(Option<usize>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (own, start) = (self.graph.rows(), self.graph.ranges().own().start);
        let (original, mut values) = (self.original(), memory::zeroed(rows.items.len())?);
        rows.update_alongside(self.graph.context().team(), &mut values, |row, values| {
            let local = original(first + row).offset_from(start);
            for (slot, head) in values.iter_mut().zip(rows.row(row)) {
                *slot = value(own.position(local, &original(head.number())));
            }
        });
        Ok(values)
    }

    /// Those arcs of an undirected slab that run as the model's do.
    pub fn directed(&self, first: usize, rows: &Rows<Vertex>) -> Result<Rows<Vertex>> {
        let kept = self.alongside(first, rows, |arc| u8::from(arc.is_some()))?;
        rows.filtered(self.graph.context().team(), |arc| kept[arc] == 1)
    }

    /// Those of a slab's arcs, in the form that the model's have.
    pub fn weights(&self, first: usize, rows: &Rows<Vertex>) -> Result<Option<Weights>> {
        fn of<T: Copy + Sync>(own: &[T]) -> impl Fn(Option<usize>) -> T + Sync {
            |arc| own[arc.expect("each arc is a copy")]
        }
        let Some(&Weights { ref stored, least, most }) = self.graph.weights() else {
            return Ok(None);
        };
        let stored = match stored {
            Stored::Bytes(own) => Stored::Bytes(self.alongside(first, rows, of(own))?),
            Stored::Whole(own) => Stored::Whole(self.alongside(first, rows, of(own))?),
            Stored::Real(own) => Stored::Real(self.alongside(first, rows, of(own))?),
        };
        Ok(Some(Weights { stored, least, most }))
    }

    /// The values of a slab's `count` vertices, given those of the model's `own`.
    pub fn vertex_values(&self, first: usize, count: usize, own: &[u32]) -> Result<Vec<u32>> {
        let (original, start) = (self.original(), self.graph.ranges().own().start);
        let value = |row: usize| own[original(first + row).offset_from(start)];
        self.graph.context().team().tabulate(count, value)
    }

    /// The labels of a slab's arcs, ascending.
    pub fn tags(&self, first: usize, rows: &Rows<Vertex>) -> Result<Vec<Tag>> {
        let Some(labels) = self.graph.edge_labels() else { return Ok(Vec::new()) };
        let original = self.original();
        let team = self.graph.context().team();
        team.pack(rows.tasks(team), |task, tags| {
            for (row, arc) in rows.entries(task) {
                let (from, to) = (Vertex::new(first + row), rows.items[arc]);
                let own = labels.span_of([from, to].map(|end| original(end.number())));
                tags.try_extend(labels.tags[own].iter().map(|&tag| Tag { from, to, ..tag }))?;
            }
            Ok(())
        })
    }
}
