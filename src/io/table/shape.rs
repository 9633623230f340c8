//! Tables whose rows are not edges at all, and rows that do not divide where they seem to.

use super::doubt::Doubt;
use super::profile::{FEW, Kind, Profile, WIDEST, most};
use crate::io::text::dialect::Dialect;
use crate::io::text::fields;

/// The first rows of data, in cells.
pub struct Grid<'a> {
    pub header: &'a [String],
    pub rows: &'a [Vec<&'a [u8]>],
    /// Whether the table has no others.
    pub is_whole: bool,
}

impl Grid<'_> {
    pub fn refuse_other_layouts(&self) -> Result<(), Doubt> {
        const AS_EDGES: &str = "or --columns 1,2 to take the first two cells of each row";
        let shortest = self.rows.iter().map(Vec::len).min().unwrap_or(0);
        let offer = |format: &str| match shortest {
            ..2 => format!("pass --format {format}"),
            _ => format!("pass --format {format}, {AS_EDGES}"),
        };
        // A header of numbers is among the rows.
        let below_numbers = Grid { rows: &self.rows[1..], ..*self };
        let is_headed = self.rows.len() > 3 && fields::are_ascending(&self.rows[0]);
        let has_sign = |row: &Vec<&[u8]>| match row[..] {
            [[_, inside @ .., _]] => inside.iter().any(u8::is_ascii_punctuation),
            _ => false,
        };
        Err(if self.rows.iter().all(has_sign) {
            Doubt::new("no row divides into cells", "say what divides them with --delimiter")
        } else if self.is_transposed() {
            let remedy = format!("transpose the table, {AS_EDGES}");
            Doubt::new("the edges seem to run along the rows", remedy)
        } else if self.is_matrix(0) || self.is_matrix(1) || is_headed && below_numbers.is_matrix(0)
        {
            Doubt::new("this looks like an adjacency matrix", offer("matrix"))
        } else if self.is_adjacency_list() {
            Doubt::new("the rows look like adjacency lists", offer("adjlist"))
        } else {
            return Ok(());
        })
    }

    /// Whether the columns after `skipped` ones are the corner of a matrix.
    fn is_matrix(&self, skipped: usize) -> bool {
        let (rows, width) = (self.rows, self.rows[0].len());
        let size = width.saturating_sub(skipped);
        let entries = || rows.iter().flat_map(|row| &row[skipped..]);
        let is_ragged = rows.iter().any(|row| row.len() != width);
        let is_entry = |cell: &&[u8]| cell.is_empty() || fields::is_measure(cell);
        if size < 2 || rows.len() < 2 || is_ragged || !entries().all(is_entry) {
            return false;
        }
        let names = &self.header[self.header.len().saturating_sub(size)..];
        let is_named_alike = skipped == 1
            && rows.len() <= size
            && (size > 2 || !fields::is_numeric(rows[0][0]))
            && names.len() == size
            && names.iter().zip(rows).all(|(name, row)| name.as_bytes() == row[0]);
        let (corner, entry) = (rows.len().min(size), |i: usize, j: usize| rows[i][skipped + j]);
        let is_symmetric = (0..corner).all(|i| (0..i).all(|j| entry(i, j) == entry(j, i)));
        let has_no_loops = (0..corner).all(|i| fields::parse_id(entry(i, i)) == Ok(0));
        let is_binary = entries().all(|cell| fields::parse_id(cell).is_ok_and(|value| value < 2));
        let is_square = self.is_whole && rows.len() == size;
        is_named_alike
            || size > 2 && rows.len() > 2 && is_binary
            || (is_square && size > 2 || corner > 4) && (is_symmetric || has_no_loops)
            || is_square && size > 4 && self.header.is_empty()
    }

    /// Sources in one row, targets in the next and maybe weights in a third; or all in one row.
    fn is_transposed(&self) -> bool {
        let (rows, width) = (self.rows, self.rows[0].len());
        let are_ids = |row: &Vec<&[u8]>| {
            row.len() > 4 && row[1..].iter().all(|cell| Kind::of(cell) == Kind::of(row[1]))
        };
        let is_counted = |name: &String| name.ends_with(|last: char| last.is_ascii_digit());
        self.is_whole
            && self.header.iter().skip(1).all(is_counted)
            && rows.len() <= 3
            && width > 2 + rows.len()
            && rows.iter().take(2).all(are_ids)
    }

    fn is_adjacency_list(&self) -> bool {
        let filled =
            |row: &Vec<&[u8]>| row.iter().take_while(|cell| Kind::of(cell) != Kind::Empty).count();
        let mut widths: Vec<_> = self.rows.iter().map(filled).collect();
        widths.sort_unstable();
        widths.dedup();
        let (shortest, longest) = (widths[0], widths[widths.len() - 1]);
        let cells = || self.rows.iter().flat_map(|row| &row[..filled(row)]);
        let are_numbers = cells().all(|cell| fields::parse_id(cell).is_ok());
        let [heads, seconds] = [0, 1].map(|column| Profile::of(self.rows, column));
        let later: Vec<_> =
            self.rows.iter().flat_map(|row| row[..filled(row)].iter().skip(2)).collect();
        let is_known =
            |cell: &[u8]| heads.distinct.contains(cell) || seconds.distinct.contains(cell);
        let are_vertices = most(&later, |cell| is_known(cell))
            && (shortest < longest || heads.kind == Kind::Word && seconds.shared(&heads) > 0);
        // An edge may have a weight and a time, or lack them.
        are_numbers
            && widths.len() > 2
            && (shortest < 2 || longest > 4 || heads.is_key() && self.rows.len() > FEW)
            || self.header.is_empty() && heads.is_key() && are_vertices
    }

    /// Refuses ends that are pieces of names.
    pub fn refuse_split_names(&self, dialect: &Dialect, ends: [usize; 2]) -> Result<(), Doubt> {
        const QUOTE: &str = "put quotes around names that hold spaces or the delimiter, or name \
                             another with --delimiter";
        let [source, target] = ends.map(|column| Profile::of(self.rows, column));
        let is_unbalanced = |cell: &&[u8]| {
            let count = |signs: &[u8]| cell.iter().filter(|byte| signs.contains(byte)).count();
            count(b"([") != count(b")]")
        };
        if most(&source.cells, is_unbalanced) || most(&target.cells, is_unbalanced) {
            return Err(Doubt::new("the cells are pieces of something in brackets", QUOTE));
        }
        let are_numbers = [source.kind, target.kind] == [Kind::Whole; 2];
        if !dialect.is_spaced() || !self.header.is_empty() || are_numbers {
            return Ok(());
        }
        // NetworkX writes two names and then their attributes, whatever the names hold.
        let attributes_at = |row: &Vec<&[u8]>| {
            row.iter().position(|cell| cell.starts_with(b"{") && Kind::of(cell) == Kind::Empty)
        };
        let (last, width) = (ends[0].max(ends[1]), self.rows[0].len());
        let has_pieces =
            self.rows.iter().any(|row| attributes_at(row).is_some_and(|at| at > last + 1));
        let width = attributes_at(&self.rows[0]).unwrap_or(width).min(WIDEST);
        let extras: Vec<_> = (last + 1..width).map(|at| Profile::of(self.rows, at)).collect();
        let is_like_names = |extra: &Profile| {
            extra.kind == Kind::Word
                && (3 * extra.distinct.len() > self.rows.len().max(3) || extra.shared(&source) > 0)
        };
        let holds_ends = |extra: &Profile| {
            // A column like `winner` repeats an end of its own row.
            let repeats = extra.loops_with(&source) + extra.loops_with(&target);
            let shared = extra.shared(&source) + extra.shared(&target);
            extra.kind == Kind::Word
                && 2 * shared > extra.distinct.len()
                && 2 * repeats < self.rows.len()
        };
        let has_more_names = source.shared(&target) == 0 && extras.iter().any(is_like_names);
        if has_pieces || extras.iter().any(holds_ends) || has_more_names {
            let remedy = format!("{QUOTE}; or choose the ends with --columns");
            return Err(Doubt::new("the rows have more words than two names", remedy));
        }
        Ok(())
    }
}
