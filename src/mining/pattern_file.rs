//! A file of motifs or frequent patterns.

use std::fmt::Display;
use std::path::Path;

use super::Pattern;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::io::output;
use crate::io::staging::SerialFile;

/// A file with a pattern and its number on each line.
///
/// Make it before the mining starts: a bad path then fails at once, and the file can be written
/// even after ranks are lost. Dropping it unwritten leaves any earlier file whole.
pub struct PatternFile {
    context: Context,
    /// On rank 0.
    file: Option<SerialFile>,
}

impl PatternFile {
    /// Collective. A file for patterns of `graph`.
    pub fn create(graph: &Graph, path: impl AsRef<Path>) -> Result<Self> {
        let (context, path) = (graph.context(), path.as_ref());
        context.together(|| {
            graph.vertices().refuse_overwrite(path)?;
            output::note_other_names(context, path)?;
            output::note_other_format(context, path);
            let file = (context.rank() == 0).then(|| SerialFile::create(path)).transpose()?;
            Ok(Self { context: context.clone(), file })
        })
    }

    /// Collective. Writes the result of [`count_motifs`](crate::count_motifs) or
    /// [`frequent_patterns`](crate::frequent_patterns), and puts the file in place.
    pub fn write(self, patterns: &[(Pattern, impl Display)]) -> Result<()> {
        self.context.together(|| {
            let Some(mut file) = self.file else { return Ok(()) };
            let lines = patterns.iter().map(|(pattern, number)| format!("{pattern} {number}\n"));
            file.append(lines.collect::<String>().as_bytes())?;
            file.finish()
        })
    }
}
