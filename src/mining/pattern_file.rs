//! A file of motifs or frequent patterns.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::pattern::Pattern;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::io::output::encoding::Encoding;
use crate::io::output::field::{Field, Kind};
use crate::io::output::row_file::RowFile;
use crate::io::output::staging::SerialFile;
use crate::io::output::{self, name};
use crate::util::push_quoted;

/// A file with a pattern and its number on each line.
///
/// Make it before the mining starts: a bad path then fails at once, and the file can be written
/// even after ranks are lost. Dropping it unwritten leaves any earlier file whole.
pub struct PatternFile {
    context: Context,
    path: PathBuf,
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
            name::check_result_name(path)?;
            let file = (context.rank() == 0).then(|| SerialFile::create(path)).transpose()?;
            Ok(Self { context: context.clone(), path: path.into(), file })
        })
    }

    /// Collective. Writes the result of [`count_motifs`](crate::count_motifs) or
    /// [`frequent_patterns`](crate::frequent_patterns), and puts the file in place.
    pub fn write(self, patterns: &[(Pattern, impl Display)]) -> Result<()> {
        self.context.together(|| {
            let Some(file) = self.file else { return Ok(()) };
            // A count may need 128 bits.
            let fits = patterns.iter().all(|(_, number)| {
                number.to_string().parse::<u64>().is_ok_and(|number| number <= i64::MAX as u64)
            });
            let columns = [
                Field::new("pattern", Kind::Text),
                Field::new("number", if fits { Kind::Whole } else { Kind::Text }),
            ];
            let encoding = Encoding::of(&self.path, &columns)?;
            let mut lines = Vec::new();
            for (pattern, number) in patterns {
                match encoding.is_table() {
                    true => push_quoted(&mut lines, pattern.to_string().as_bytes()),
                    false => lines.extend(pattern.to_string().bytes()),
                }
                lines.extend(format!(" {number}\n").bytes());
            }
            let mut file = RowFile::begin(file, encoding)?;
            file.append(&lines)?;
            file.finish()
        })
    }
}
