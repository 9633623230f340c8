//! Which columns of a table a graph was read from.

use std::fmt;

/// How an edge list or a Parquet file was understood. It prints as one line, such as
/// `source = column 2 (user), target = column 3 (friend)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableInfo {
    /// What divides the cells of a text. A space stands for any white space.
    pub delimiter: Option<String>,
    /// The names of the columns. Empty if there is no header.
    pub header: Vec<String>,
    /// The columns of the source and the target, from 1.
    pub columns: [u64; 2],
    /// The column of the weights, if they were read.
    pub weight_column: Option<u64>,
    /// The column of the edge labels, if they were read.
    pub edge_label_column: Option<u64>,
}

impl fmt::Display for TableInfo {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [source, target] = self.columns.map(Some);
        let roles = [
            ("source", source),
            (", target", target),
            (", weight", self.weight_column),
            (", edge label", self.edge_label_column),
        ];
        for (role, column) in roles.into_iter().filter_map(|(role, column)| Some((role, column?))) {
            write!(out, "{role} = column {column}")?;
            if let Some(name) = self.header.get(column as usize - 1).filter(|name| !name.is_empty())
            {
                write!(out, " ({})", name.replace(char::is_control, " "))?;
            }
        }
        Ok(())
    }
}
