//! The refusal of a sample.

use crate::io::text::fields;

/// Why a sample does not look like edges, and what the user can do.
pub struct Doubt {
    pub cause: String,
    pub remedy: String,
}

impl Doubt {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    /// The message, with the first `row` as it was understood.
    pub fn explained(&self, header: &[String], row: &[&[u8]]) -> String {
        const SHOWN: usize = 6;
        let cell = |(at, cell): (usize, &&[u8])| {
            let name = header.get(at).filter(|name| !name.is_empty());
            let name = name.map_or(String::new(), |name| format!(" ({})", name.escape_debug()));
            format!("{}{name}: {}", at + 1, fields::quote(cell))
        };
        let mut cells: Vec<_> = row.iter().enumerate().take(SHOWN).map(cell).collect();
        cells.extend((row.len() > SHOWN).then(|| format!("… {} cells in all", row.len())));
        format!("{}; the first row reads as {}; {}", self.cause, cells.join(", "), self.remedy)
    }
}
