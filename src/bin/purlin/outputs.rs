//! Where each query's result goes. For many, `-o` names a folder, with a file for each; or a device.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use purlin::{Error, ErrorKind, Result};

use crate::job::Job;
use crate::options::Input;
use crate::queries::{Queries, Query, usage_error};
use crate::shared;

pub struct Outputs<'a> {
    queries: &'a Queries,
    output: Option<&'a Path>,
    /// What a pattern file's name gets.
    suffix: &'static str,
}

impl<'a> Outputs<'a> {
    /// Collective. Refuses outputs that would replace an input or each other, and makes their folder.
    pub fn prepare(
        job: &Job,
        queries: &'a Queries,
        input: &Input,
        output: &'a Option<PathBuf>,
        suffix: &'static str,
    ) -> Result<Self> {
        let outputs = Self { queries, output: output.as_deref(), suffix };
        job.context
            .together(|| output.iter().try_for_each(|output| outputs.check(input, output)))?;
        Ok(outputs)
    }

    pub fn of(&self, query: &Query) -> Option<PathBuf> {
        let output = self.output?;
        let is_device = output.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
        Some(match query.file.as_deref().and_then(Path::file_name) {
            Some(name) if self.queries.are_many && !is_device => {
                let mut name = name.to_owned();
                name.push(self.suffix);
                output.join(name)
            }
            _ => output.into(),
        })
    }

    fn check(&self, input: &Input, output: &Path) -> Result<()> {
        let (all, mut seen) = (&self.queries.all, HashSet::new());
        for path in all.iter().filter_map(|query| self.of(query)) {
            input.check_output(&path)?;
            // An output that is not there yet is no input, which spares the look at every pair.
            let mut files = all.iter().filter_map(|query| query.file.as_ref());
            if path.is_file() {
                files.try_for_each(|file| shared::refuse_overwrite(file, &path))?;
            }
            if path != output && !seen.insert(path.clone()) {
                let cause = "two pattern files of one name would write it";
                return Err(usage_error(format!("{}: {cause}", path.display())));
            }
        }
        let failed = |cause| {
            let message =
                format!("{}: it cannot be a folder of matches: {cause}", output.display());
            Error::new(ErrorKind::Io, message)
        };
        if seen.is_empty() { Ok(()) } else { std::fs::create_dir_all(output).map_err(failed) }
    }
}
