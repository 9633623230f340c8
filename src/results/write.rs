//! Writes a table: each rank its own rows.

use std::io::Write;
use std::path::Path;

use super::{Column, Lines, Order, Table, UNREACHED, Values};
use crate::error::Result;
use crate::graph::NONE;
use crate::graph::ids::Directory;
use crate::graph::vertex::Vertex;
use crate::io::output::field::{Field, Kind, NULL};
use crate::io::output::{Output, name};
use crate::util::{push_number, push_real};

impl Table {
    /// Collective. Writes a line for each row; for the groups of a truss, a line for each group.
    ///
    /// A name that ends in `.csv`, `.tsv` or `.parquet` gives a table with a header, which always
    /// has a row for each row. A text is compressed if `.gz` or `.zst` follows. In Parquet,
    /// [`UNREACHED`] is null. [`check_result_name`](crate::check_result_name) says which names are refused.
    ///
    /// The file is written beside `path` and renamed, so a failure leaves an earlier one whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let context = &self.vertices.context;
        context.together(|| {
            self.vertices.refuse_overwrite(path.as_ref())?;
            name::check_result_name(path.as_ref())?;
            let mut output = Output::for_rows(context, path.as_ref(), &self.fields()?)?;
            self.append_to(&mut output)?;
            output.finish()
        })
    }

    /// Collective.
    fn fields(&self) -> Result<Vec<Field>> {
        let ids = Kind::of_ids(&self.vertices)?;
        let mut fields = vec![Field::new(Column::Vertex.heading(), ids)];
        for (column, values) in &self.columns {
            let is_large = |values: &[u64]| values.iter().any(|&value| value > i64::MAX as u64);
            let kind = match values {
                Values::Vertices(_) => ids,
                Values::Large(own) if self.vertices.context.comm().any(is_large(own))? => {
                    Kind::Unsigned
                }
                Values::Small(_) | Values::Large(_) => Kind::Whole,
                Values::Real(_) => Kind::Real,
            };
            let is_partial =
                matches!(column, Column::Depth | Column::Parent) || self.order != Order::Ascending;
            fields.push(Field { may_be_null: is_partial, ..Field::new(column.heading(), kind) });
        }
        Ok(fields)
    }

    /// Collective.
    pub(crate) fn append_to(&self, output: &mut Output) -> Result<()> {
        let lines = if output.encoding.is_table() { Lines::Row } else { self.lines };
        if let (Lines::Group, [(_, Values::Vertices(groups))]) = (lines, &self.columns[..]) {
            return self.append_groups(groups, output);
        }
        let (keys, columns) = (&self.keys, &self.columns);
        let mut named = vec![&keys[..]];
        named.extend(columns.iter().filter_map(|(_, values)| match values {
            Values::Vertices(vertices) => Some(&vertices[..]),
            _ => None,
        }));
        let directory = self.vertices.directory(&named)?;
        let unreached = UNREACHED.to_string();
        let missing = if output.encoding.has_nulls() { NULL } else { unreached.as_bytes() };
        output.append(self.distinct_rows(), |row, text| {
            if lines == Lines::Row {
                directory.spell(keys[row], text);
                text.push(b' ');
            }
            for (column, values) in columns {
                values.spell(*column, row, &directory, missing, text);
                text.push(b' ');
            }
            text.pop();
            text.push(b'\n');
        })
    }

    /// Sorts the members by group across the ranks, so that no rank holds a whole giant group.
    fn append_groups(&self, groups: &[Vertex], output: &mut Output) -> Result<()> {
        let context = &self.vertices.context;
        let (team, keys) = (context.team(), &self.keys);
        let pairs = team.tabulate(keys.len(), |row| [groups[row], keys[row]])?;
        let pairs = context.comm().sort(team, pairs)?;
        let members = team.tabulate(pairs.len(), |row| pairs[row][1])?;
        let directory = self.vertices.directory(&[&members])?;
        let (before, total) = context.comm().prefix_sum(pairs.len())?;
        output.append(pairs.len(), |row, text| {
            if before + row > 0 {
                // A group is named after its first member.
                text.push(if pairs[row][0] == members[row] { b'\n' } else { b' ' });
            }
            directory.spell(members[row], text);
            if before + row + 1 == total {
                text.push(b'\n');
            }
        })
    }
}

impl Column {
    /// Its name in a header, such as `groups_touched`.
    fn heading(self) -> String {
        let spell = |letter: char| {
            [letter.is_uppercase().then_some('_'), Some(letter.to_ascii_lowercase())]
        };
        format!("{self:?}").chars().flat_map(spell).flatten().skip(1).collect()
    }
}

impl Values {
    fn spell(
        &self,
        column: Column,
        row: usize,
        directory: &Directory,
        missing: &[u8],
        text: &mut Vec<u8>,
    ) {
        match self {
            Self::Vertices(values) if values[row] == Vertex::NONE => {
                text.extend_from_slice(missing)
            }
            Self::Small(values) if values[row] == NONE => text.extend_from_slice(missing),
            Self::Vertices(vertices) => directory.spell(vertices[row], text),
            Self::Small(values) => push_number(text, values[row].into()),
            Self::Large(values) => push_number(text, values[row]),
            Self::Real(values) if column == Column::Score => _ = write!(text, "{:e}", values[row]),
            Self::Real(values) if values[row].is_infinite() => {
                text.extend_from_slice(if values[row] < 0.0 { b"-infinity" } else { b"infinity" });
            }
            Self::Real(values) => push_real(text, values[row]),
        }
    }
}
