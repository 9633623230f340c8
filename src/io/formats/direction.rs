//! What a file declares about the direction of its edges. A table does so in its opening comments,
//! or in each row.

use crate::error::Result;
use crate::io::options::ReadOptions;
use crate::io::source::{Fault, Input};
use crate::io::table::Description;
use crate::io::text::way::Way;
use crate::io::text::{dialect, fields, lines};
use crate::util::memory::TryGrow;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Declared {
    #[default]
    Nothing,
    Directed,
    /// It is undirected, and lists every edge once.
    Undirected,
    /// It is undirected, and lists every edge at both ends.
    BothEnds,
}

impl From<Way> for Declared {
    fn from(way: Way) -> Self {
        if way == Way::Both { Self::Undirected } else { Self::Directed }
    }
}

/// What the comments above the first row declare. One that opens with the word, as SNAP's
/// `# Directed graph` does, outranks those that use it in passing.
pub fn of_comments(input: &Input, options: &ReadOptions) -> Result<Declared> {
    let comments = input.head_lines().take_while(|line| !line.has_content());
    let mut said =
        Vec::from_iter(comments.filter_map(|line| Some((line.number, of_comment(line.text)?))));
    let has_formal = said.iter().any(|(_, claim)| claim.opens_comment);
    said.retain(|(_, claim)| claim.opens_comment == has_formal);
    let Some((_, first)) = said.first() else { return Ok(Declared::Nothing) };
    match said.iter().find(|(_, claim)| claim.is_directed != first.is_directed) {
        None if first.is_directed => Ok(Declared::Directed),
        None => Ok(Declared::Undirected),
        Some(_) if options.directed.is_some() => Ok(Declared::Nothing),
        Some(&(line, _)) => Err(input.error_at(
            line,
            "the comments call the graph both directed and undirected; say which with --directed or --undirected",
        )),
    }
}

struct Claim {
    is_directed: bool,
    opens_comment: bool,
}

/// The last word on directions counts, as in "a directed crawl, made undirected".
fn of_comment(comment: &[u8]) -> Option<Claim> {
    let has_cells = comment.iter().any(|byte| b",;\t".contains(byte)) && !comment.contains(&b' ');
    // A comment like `#from,to,directed` is a header.
    if lines::is_tight_comment(comment) && has_cells {
        return None;
    }
    let text = String::from_utf8_lossy(comment).to_lowercase();
    // A dot stays in its word, so that a file's name like `x-undirected.txt` says nothing.
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '.');
    let words: Vec<_> =
        words.map(|word| word.trim_matches('.')).filter(|word| !word.is_empty()).collect();
    let claim = |at: usize| {
        let (before, next) = (&words[at.saturating_sub(2)..at], words.get(at + 1).copied());
        // As in "directed or undirected" and "directed by".
        let says_nothing =
            before.last() == Some(&"or") || matches!(next, Some("or" | "by" | "at" | "to"));
        let is_denied = before.iter().any(|word| ["not", "non"].contains(word))
            || matches!(next, Some("false" | "no" | "0"));
        let is_directed = (words[at] == "directed") != is_denied;
        (["directed", "undirected"].contains(&words[at]) && !says_nothing).then_some(is_directed)
    };
    let is_directed = (0..words.len()).rev().find_map(claim)?;
    Some(Claim { is_directed, opens_comment: claim(0).is_some() })
}

/// A column that gives each row's direction.
#[derive(Clone, Copy)]
pub struct WayColumn {
    pub column: usize,
    /// The way in which the rows are read.
    usual: Way,
    /// Whether the reader can add the reverse of an undirected row among directed ones.
    can_reverse: bool,
}

impl WayColumn {
    /// The column that a sample has shown, unless the caller drops all directions.
    pub fn of(
        sampled: Option<(usize, Way)>,
        options: &ReadOptions,
        can_reverse: bool,
    ) -> Option<Self> {
        let (column, way) = sampled.filter(|_| options.directed != Some(false))?;
        let is_forced = way == Way::Both && can_reverse && options.directed == Some(true);
        Some(Self { column, usual: if is_forced { Way::Forward } else { way }, can_reverse })
    }

    pub fn declared(self) -> Declared {
        self.usual.into()
    }

    /// Whether a row with this `cell` also stands for its reverse.
    pub fn is_two_way(self, cell: &[u8]) -> Result<bool, String> {
        let remedy = match Way::named(cell).or_else(|| Way::drawn(cell)) {
            Some(way) if way == self.usual => return Ok(false),
            None => return Ok(false),
            Some(Way::Both) if self.can_reverse => return Ok(true),
            Some(Way::Forward) if self.can_reverse && self.usual == Way::Both => {
                "say how to read the table with --directed or --undirected"
            }
            _ => "write each arc from its source to its target, or pass --undirected",
        };
        Err(format!("{} is not the direction of the first rows; {remedy}", fields::quote(cell)))
    }

    /// The rows of a chunk that also stand for their reverses.
    pub fn two_way_rows(self, chunk: &[u8], table: &Description) -> Result<Vec<u8>, Fault> {
        let mut rows = Vec::new();
        if !self.usual.may_differ_in(chunk) {
            return Ok(rows);
        }
        for (at, line) in lines::chunk_lines(chunk) {
            let cell = table.dialect_of(line).split(line).nth(self.column).unwrap_or_default();
            let is_row = !table.dialect.is_comment(line);
            if is_row
                && self.is_two_way(dialect::bare(cell)).map_err(|cause| Fault::At(at, cause))?
            {
                rows.try_append(line)?;
                rows.try_push(b'\n')?;
            }
        }
        Ok(rows)
    }
}
