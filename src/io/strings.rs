//! Names and labels from the caller's own strings, under the rules for those in files.

use std::fmt::Display;

use super::text::fields;
use crate::context::Context;
use crate::error::{Result, error};
use crate::graph::Graph;
use crate::graph::assignments::Assignments;
use crate::graph::codes::Codes;
use crate::graph::edge_labelling::LabelledEdges;
use crate::graph::from_memory::ArrayOptions;
use crate::graph::names::{self, NamePairs};
use crate::util::memory;

impl Graph {
    /// Collective. Like [`from_id_list`](Self::from_id_list), for a graph of names.
    ///
    /// ```
    /// use purlin::{ArrayOptions, Context, Graph};
    ///
    /// let (context, options) = (Context::alone(1)?, ArrayOptions::default());
    /// let graph = Graph::from_name_list(&context, &["cy", "ann", "bob"], &[[0, 1]], None, &options)?;
    /// assert_eq!(graph.names(&graph.local_neighbours()?)?, ["cy", "ann"]);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    ///
    /// # Errors
    /// Also [`Input`](crate::ErrorKind::Input) for a name that is empty, longer than 4096 bytes, or
    /// holds a control character other than a tab.
    pub fn from_name_list<I: Copy + TryInto<u64> + Display + Sync>(
        context: &Context,
        names: &[impl AsRef<str>],
        edges: &[[I; 2]],
        weights: Option<&[f64]>,
        options: &ArrayOptions,
    ) -> Result<Self> {
        context.together(|| {
            let mut loops = NamePairs::default();
            for name in names.iter().map(|name| name.as_ref().as_bytes()) {
                check(name, "name")?;
                loops.push(name, name)?;
            }
            Self::from_list(context, names::number(context, vec![loops])?, edges, weights, options)
        })
    }

    /// Collective. Like [`with_labels`](Self::with_labels), for labels that may be words.
    pub fn with_text_labels(&self, labels: &[(u64, impl AsRef<str>)]) -> Result<Self> {
        self.context().together(|| {
            let mut given = Assignments::default();
            for (id, label) in labels {
                given.push(&id.to_be_bytes(), checked_label(label.as_ref())?)?;
            }
            self.assign_labels(vec![given], self.vertices().key_of_ids())
        })
    }

    /// Collective. This graph with edge labels, in place of any that it had. Any rank may give any, as
    /// the ids of an edge's ends and a number or some words. An edge may have several, or none.
    ///
    /// ```
    /// use purlin::{Context, Graph, MiningOptions};
    ///
    /// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [3, 4]], true)?;
    /// let graph = graph.with_edge_labels(&[([1, 2], "pays"), ([2, 3], "pays"), ([3, 4], "calls")])?;
    /// let chain = "0>1:pays,1>2:pays".parse()?;
    /// assert_eq!(purlin::count_matches(&graph, &chain, &MiningOptions::default())?, 1);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Input`](crate::ErrorKind::Input) for an edge that the graph lacks, other than a loop, and for a
    /// label that is empty or holds a line break.
    pub fn with_edge_labels(&self, labels: &[([u64; 2], impl Display)]) -> Result<Self> {
        self.context().together(|| {
            let (mut code_book, mut codes) =
                (Codes::default(), memory::with_capacity(labels.len())?);
            for (_, label) in labels {
                codes.push(code_book.of(checked_label(&label.to_string())?));
            }
            let ids = memory::collect_uncounted(labels.iter().flat_map(|(ends, _)| *ends))?;
            let ends =
                memory::collect(self.vertices().resolve_ids(&ids)?.as_chunks().0.iter().copied())?;
            self.assign_edge_labels(vec![LabelledEdges { ends, codes, code_book }])
        })
    }
}

fn checked_label(text: &str) -> Result<String> {
    check(text.as_bytes(), "label")?;
    fields::label(text.as_bytes()).map_err(|cause| error!(Input, "{cause}"))
}

fn check(text: &[u8], thing: &str) -> Result<()> {
    fields::check_name(text).map_err(|cause| {
        let cause = cause.replacen("name", thing, 1);
        error!(Input, "{}", cause.trim_end_matches(": is this a text file?"))
    })
}
