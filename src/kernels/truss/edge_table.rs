//! The table of a truss or a decomposition.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::results::{Column, Table, Values};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C, packed)]
pub struct EdgeRow {
    pub ends: [Vertex; 2],
    pub value: u32,
}

/// A table of ascending edges, whose values go into the column `value` if there is one.
pub fn edge_table(graph: &Graph, edges: Vec<EdgeRow>, value: Option<Column>) -> Result<Table> {
    let team = graph.context().team();
    let end = |at: usize| team.tabulate(edges.len(), |row| edges[row].ends[at]);
    let mut columns = vec![(Column::Neighbour, Values::Vertices(end(1)?))];
    if let Some(name) = value {
        columns.push((name, Values::Small(team.tabulate(edges.len(), |row| edges[row].value)?)));
    }
    Ok(Table::new(graph, end(0)?, columns))
}
