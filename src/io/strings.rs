//! Names and labels from the caller's own strings, under the rules for those in files.

use std::fmt::Display;

use super::text::fields;
use crate::context::Context;
use crate::error::{Result, error};
use crate::graph::assignments::Assignments;
use crate::graph::names::{self, NamePairs};
use crate::graph::{ArrayOptions, Graph};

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
    pub fn from_name_list<I: Copy + TryInto<u64> + Display>(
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
                check(label.as_ref().as_bytes(), "label")?;
                let label = fields::label(label.as_ref().as_bytes());
                given.push(&id.to_be_bytes(), label.map_err(|cause| error!(Input, "{cause}"))?)?;
            }
            self.assign_labels(vec![given], self.vertices().key_of_ids())
        })
    }
}

fn check(text: &[u8], thing: &str) -> Result<()> {
    fields::check_name(text).map_err(|cause| {
        let cause = cause.replacen("name", thing, 1);
        error!(Input, "{}", cause.trim_end_matches(": is this a text file?"))
    })
}
