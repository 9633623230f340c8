//! Gives the edges of a graph their labels.

use std::rc::Rc;

use super::Graph;
use super::build::{self, Link};
use super::codes::{self, Codes};
use super::edge_labels::{EdgeLabels, Tag};
use super::vertex::Vertex;
use crate::error::{Result, error};
use crate::parallel::rows::keep_distinct;
use crate::util::memory;

/// Some edges, each with one label.
pub struct LabelledEdges {
    pub ends: Vec<[Vertex; 2]>,
    pub codes: Vec<u32>,
    pub code_book: Codes,
}

impl Graph {
    /// Whether any edge has a label.
    pub fn has_edge_labels(&self) -> bool {
        self.edge_labels().is_some()
    }

    /// Collective. This graph with the labels that any ranks give to its edges.
    pub(crate) fn assign_edge_labels(&self, given: Vec<LabelledEdges>) -> Result<Self> {
        let names = Codes::all_texts(self.context(), given.iter().map(|own| &own.code_book))?;
        let tags = self.context().team().try_map(given, |own| {
            let places = own.code_book.numbered(|name| names.partition_point(|n| n < name) as u32);
            let labels = own.codes.into_iter().map(|code| places[code as usize]);
            let tag = |([from, to], label): ([Vertex; 2], u32)| Tag { from, to, label };
            memory::collect(own.ends.into_iter().zip(labels).map(tag))
        })?;
        self.with_tags(&names, tags)
    }

    /// Collective. Likewise, for labels that are positions in the ascending `names`. Loops are skipped.
    pub(crate) fn with_tags(&self, names: &[String], tags: Vec<Vec<Tag>>) -> Result<Self> {
        let (context, team, own) = (self.context(), self.context().team(), self.rows());
        let rows = build::rows(context, self.ranges(), tags, !self.is_directed(), keep_distinct)?;
        let first_stray = |local: usize| {
            let (mut heads, mut ends) =
                (own.row(local).iter().peekable(), rows.row(local).iter().map(|tag| tag.ends()));
            ends.find(|[_, to]| {
                while heads.next_if(|&head| head < to).is_some() {}
                heads.peek() != Some(&to)
            })
        };
        let stray = team.map(rows.tasks(team), |mut task| task.find_map(first_stray));
        let stray = stray.into_iter().flatten().next();
        let mut tags = rows.items;
        let stray = context.comm().min(stray.unwrap_or([Vertex::NONE; 2]))?;
        if stray != [Vertex::NONE; 2] {
            let edge = self.vertices().describe_edge(stray)?;
            return Err(error!(Input, "{edge} has a label, but is not in the graph"));
        }
        let (names, places) = codes::in_use(context, names, tags.iter().map(|tag| tag.label))?;
        tags.iter_mut().for_each(|tag| tag.label = places[tag.label as usize]);
        let are_uniform = names.len() == 1 && context.comm().sum(tags.len())? == self.arc_count();
        let labels = (!names.is_empty()).then(|| Rc::new(EdgeLabels { names, tags, are_uniform }));
        Ok(self.amended(|state| state.edge_labels = labels))
    }

    /// Collective. This graph with any edge labels of `source`, each moved or dropped by `carry`.
    pub(crate) fn with_tags_of(
        self,
        source: &Self,
        carry: impl Fn(Tag) -> Option<Tag>,
    ) -> Result<Self> {
        let Some(EdgeLabels { names, tags, .. }) = source.edge_labels() else { return Ok(self) };
        let carried = memory::collect_uncounted(tags.iter().copied().filter_map(carry))?;
        self.with_tags(names, vec![carried])
    }
}
