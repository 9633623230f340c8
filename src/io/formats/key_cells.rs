//! Columns that a folder of parts keeps in the names of its subfolders, as in `source=7/part-0.csv`.
//! They follow a table's own columns. A text gets the cells of those that are needed added to each row.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::io::options::ReadOptions;
use crate::io::source::folder::{self, Key};
use crate::io::source::{Fault, Input};
use crate::io::table::column_names::{self, Chosen};
use crate::io::table::sample::Head;
use crate::io::table::{self, Description, delimiter, header};
use crate::io::text::dialect::{self, Dialect};
use crate::io::text::{fields, lines};
use crate::util::memory::TryGrow;
use crate::util::push_quoted;

/// Keys that only cut a table into shares.
const SHARES: [&str; 6] = ["part", "partition", "bucket", "shard", "batch", "chunk"];

/// The keys that are added to the rows of a text.
pub struct KeyCells {
    folder: PathBuf,
    names: Vec<String>,
    dialect: Dialect,
}

impl KeyCells {
    /// The keys and the description of the rows with their cells, if the graph needs any of them.
    pub fn describe(
        input: &mut Input,
        options: &ReadOptions,
    ) -> Result<Option<(Self, Description)>> {
        let keys =
            Vec::from_iter(folder::keys(&input.given, &input.path).into_iter().map(|key| key.name));
        if keys.is_empty() {
            return Ok(None);
        }
        let head = Head::of_any_dialect(input);
        let rows = head.rows();
        let Some(first) = rows.first() else { return Ok(None) };
        let has_other_delimiter = first.text.iter().any(|byte| b"\t;|".contains(byte));
        let dialect = match &options.delimiter {
            Some(text) => delimiter::parse(text)?,
            // A part may have just one column, whose cells may hold spaces.
            None if input.extension() == "csv" && !has_other_delimiter => Dialect::COMMA,
            None => delimiter::detect(&rows, 2, |_, _| false),
        };
        let own = header::names_in(&dialect, first.text);
        let chosen = Chosen::of(options)?;
        let is_named =
            |own: &[String]| header::names_the_ends(&[own, &keys].concat(), chosen.as_ref());
        let is_asked = |key: &String| {
            let mut words = chosen.iter().flat_map(Chosen::words).chain(&options.edge_labels);
            let is_weight = options.weighted && key.eq_ignore_ascii_case("weight");
            !own.contains(key) && (is_weight || words.any(|word| word.eq_ignore_ascii_case(key)))
        };
        let is_open = chosen.is_none() && column_names::ends(&own).is_none();
        let ends = column_names::ends(&[&own[..], &keys].concat()).filter(|_| is_open);
        let is_end = |at: usize| ends.is_some_and(|ends| ends.contains(&(own.len() + at)));
        let needed = keys.iter().enumerate().filter(|&(at, key)| is_end(at) || is_asked(key));
        let needed = Vec::from_iter(needed.map(|(_, key)| key.clone()));
        if needed.is_empty() {
            return Ok(None);
        }
        let has_number = |row: &lines::Line| dialect.cells(row.text).any(fields::is_measure);
        let has_header = match options.header {
            Some(has_header) => has_header,
            None if has_number(first) => false,
            None if rows.get(1).is_some_and(has_number) => true,
            None if is_named(&own) && !is_named(&vec![String::new(); own.len()]) => true,
            None => {
                let cause = "the first row could be a header; say whether it is with --header or --no-header";
                return Err(input.error_at(first.number, cause));
            }
        };
        // Spark counts columns that have no names in this way.
        let own =
            if has_header { own } else { (0..own.len()).map(|at| format!("_c{at}")).collect() };
        let mut widened = Vec::new();
        for (at, name) in own.iter().chain(&needed).enumerate() {
            widened.extend(if at > 0 { dialect.delimiter() } else { b"" });
            push_quoted(&mut widened, name.as_bytes());
        }
        widened.push(b'\n');
        let cells = Self { folder: input.given.clone(), names: needed, dialect };
        let added = cells.of_part(&input.path);
        for row in &rows[usize::from(has_header)..] {
            push_row(&mut widened, row.text, &added)?;
        }
        let delimiter = Some(String::from_utf8_lossy(dialect.delimiter()).into());
        let own_head = std::mem::replace(&mut input.head, widened);
        let headed = ReadOptions { header: Some(true), delimiter, ..options.clone() };
        let table = table::describe(input, &headed);
        input.head = own_head;
        let (start, header_row) = match has_header {
            true => (first.after(), first.text.into()),
            false => (first.start(), Vec::new()),
        };
        Ok(Some((cells, Description { start, header_row, has_long_rows: true, ..table? })))
    }

    /// What follows each row of a part. A null key gives an empty cell.
    fn of_part(&self, part: &Path) -> Vec<u8> {
        let (keys, mut cells) = (folder::keys(&self.folder, part), Vec::new());
        for name in &self.names {
            cells.extend(self.dialect.delimiter());
            let value =
                keys.iter().find(|key| key.name == *name).and_then(|key| key.value.as_ref());
            value.iter().for_each(|value| push_quoted(&mut cells, value.as_bytes()));
        }
        cells
    }

    /// Has `parse` read a chunk of a `part`, with the keys' cells added to its rows.
    pub fn parse(
        &self,
        part: &Path,
        chunk: &[u8],
        parse: impl FnOnce(&[u8]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (added, mut widened) = (self.of_part(part), Vec::new());
        lines::chunk_lines(chunk).try_for_each(|(_, line)| push_row(&mut widened, line, &added))?;
        parse(&widened).map_err(|fault| match fault {
            Fault::At(at, cause) => {
                let line = memchr::memchr_iter(b'\n', &widened[..at]).count();
                Fault::At(lines::chunk_lines(chunk).nth(line).map_or(0, |(at, _)| at), cause)
            }
            other => other,
        })
    }
}

fn push_row(text: &mut Vec<u8>, row: &[u8], added: &[u8]) -> Result<()> {
    if !dialect::is_empty_row(row) {
        text.try_append(row.strip_suffix(b"\r").unwrap_or(row))?;
        text.try_append(added)?;
    }
    text.try_push(b'\n')
}

/// Refuses `ends` that were only guessed among a table's own columns, if a key could be one instead.
pub fn refuse_overlooked(
    input: &Input,
    options: &ReadOptions,
    (header, ends): (&[String], [usize; 2]),
    has_names: bool,
) -> Result<()> {
    let could_be_end = |Key { name, value }: &Key| {
        let is_alike =
            has_names || value.as_ref().is_none_or(|value| fields::is_numeric(value.as_bytes()));
        is_alike && !column_names::is_attribute(name) && !SHARES.contains(&&**name)
    };
    let keys = folder::keys(&input.given, &input.path);
    let Some(Key { name, .. }) = keys.into_iter().find(could_be_end) else { return Ok(()) };
    let twins = column_names::twins(header, &ends);
    if options.columns.is_some() || column_names::ends(header).is_some() || !twins.is_empty() {
        return Ok(());
    }
    let [source, target] = ends.map(|end| end + 1);
    Err(input.error(format!(
        "the key '{name}' in the names of the folders could be an end of the edges; choose the ends \
         with --columns, such as --columns {name},{source} or --columns {source},{target}"
    )))
}
