//! Adjacency lists: a vertex, then its neighbours, as in `0 1 2`, `0: 1 2`, `0: [1, 2]` or
//! `0<tab>1,2`. Cytoscape's SIF is such a list with the kind of relation in second place.

use super::collected::{self, Collected};
use super::{Content, Declared, Parsed};
use crate::error::Result;
use crate::io::options::ReadOptions;
use crate::io::source::parts::Layout;
use crate::io::source::{Fault, Input};
use crate::io::table::{delimiter, profile};
use crate::io::text::dialect::{self, Dialect};
use crate::io::text::{fields, lines};

const SAMPLE_ROWS: usize = 200;

fn sample<'a>(input: &'a Input) -> Vec<&'a [u8]> {
    let rows = input.head_rows().map(|line| line.text);
    rows.filter(|row| !dialect::is_empty_row(row)).take(SAMPLE_ROWS).collect()
}

/// What sets a row's number apart from a list of others, and that list.
fn sign_and_list(row: &[u8]) -> Option<(&[u8], &[u8])> {
    let row = row.trim_ascii();
    let rest = &row[row.iter().take_while(|byte| byte.is_ascii_digit()).count()..];
    let (sign, list) =
        rest.split_at(rest.iter().take_while(|byte| b":-> \t".contains(byte)).count());
    let is_list =
        list.iter().all(|byte| b"0123456789,[] ".contains(byte)) && !list.starts_with(b",");
    (rest.len() < row.len() && is_list && (rest.is_empty() || !sign.is_empty()))
        .then_some((sign.trim_ascii(), list))
}

/// By its extension, or if its rows are all like `0: 1 2`, or like `0<tab>1,2`.
pub fn resembles(input: &Input) -> bool {
    let rows: Vec<_> =
        sample(input).into_iter().map(sign_and_list).collect::<Option<_>>().unwrap_or_default();
    // In `1 2 0,5` the comma is a decimal one, and one in a single row may be a slip.
    let commas = |list: &[u8]| {
        lines::words(list).next().map_or(0, |word| memchr::memchr_iter(b',', word).count())
    };
    let has_commas = rows.iter().map(|row| commas(row.1)).sum::<usize>() > 1 + rows.len() / 10;
    let all_have =
        |signs: &[&[u8]]| !rows.is_empty() && rows.iter().all(|row| signs.contains(&row.0));
    all_have(&[b":"])
        || has_commas && all_have(&[b"", b"->"])
        || ["adjlist", "sif"].contains(&&*input.extension())
}

/// How a row divides.
struct Syntax {
    /// The caller's; or a tab, if names may hold spaces.
    dialect: Option<Dialect>,
    has_relations: bool,
    has_colons: bool,
}

impl Syntax {
    fn of(input: &Input, options: &ReadOptions, rows: &[&[u8]]) -> Result<Self> {
        let has_relations = input.extension() == "sif";
        let is_tabbed = has_relations && rows.iter().any(|row| row.contains(&b'\t'));
        let given = options.delimiter.as_deref().map(delimiter::parse).transpose()?;
        let has_colon = |row: &&[u8]| {
            let mut words = lines::words(row);
            let first = words.next().unwrap_or_default();
            let id = first.split(|&byte| byte == b':').next().unwrap_or_default();
            let is_after_id = id.len() < first.len() && fields::is_numeric(id);
            first.ends_with(b":") || words.next() == Some(b":") || is_after_id
        };
        let own = has_relations.then_some(if is_tabbed { Dialect::TAB } else { Dialect::SPACE });
        let has_colons = !has_relations && rows.iter().all(has_colon);
        Ok(Self { dialect: given.or(own), has_relations, has_colons })
    }

    /// Calls `take` with the vertex, and then with each neighbour.
    fn for_each_cell<'a, E>(
        &self,
        mut row: &'a [u8],
        mut take: impl FnMut(&'a [u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.has_colons {
            let colon =
                memchr::memmem::find(row, b": ").or(memchr::memchr(b':', row)).unwrap_or(row.len());
            take(row[..colon].trim_ascii())?;
            row = row.get(colon + 1..).unwrap_or_default();
        }
        if let Some(dialect) = self.dialect {
            let cells = dialect.split(row).filter(|cell| !cell.is_empty()).enumerate();
            return cells
                .filter(|(at, _)| !self.has_relations || *at != 1)
                .try_for_each(|(_, cell)| take(cell));
        }
        for word in Dialect::SPACE.split(row).filter(|word| !matches!(*word, b"->" | b"=>")) {
            let items = Dialect::COMMA.split(without_brackets(word));
            items.filter(|item| !item.is_empty()).try_for_each(&mut take)?;
        }
        Ok(())
    }
}

pub fn read(mut input: Input, options: &ReadOptions) -> Result<Parsed> {
    let rows = sample(&input);
    let syntax = Syntax::of(&input, options, &rows)?;
    let as_number = |cell: &[u8]| fields::is_measure(dialect::bare(cell)).then_some(()).ok_or(());
    let has_word = |row: &&[u8]| syntax.for_each_cell(row, as_number).is_err();
    let has_names = options.names.unwrap_or(profile::most(&rows, has_word));
    let layout = Layout { start: input.first_line(), header: None, quoting: None };
    let states = input.scan_parts(layout, |[edges, lone]: &mut [Collected; 2], _, chunk| {
        for (at, row) in lines::chunk_lines(chunk).filter(|(_, row)| !dialect::is_empty_row(row)) {
            if lines::is_comment(row) && !(options.literal && lines::is_tight_comment(row)) {
                continue;
            }
            let (mut vertex, mut is_lone) = (None, true);
            syntax.for_each_cell(row, |cell| {
                if has_names && cell.starts_with(b"{") {
                    return Err(Fault::At(at, "an adjacency list holds no attributes".into()));
                }
                if has_names && !options.literal {
                    collected::refuse_missing(cell).map_err(|cause| Fault::At(at, cause))?;
                }
                let Some(from) = vertex else {
                    vertex = Some(cell);
                    return Ok(());
                };
                is_lone = false;
                edges.push(has_names, at, [from, cell], None)
            })?;
            if let Some(vertex) = vertex.filter(|_| is_lone) {
                lone.push(has_names, at, [vertex; 2], None)?;
            }
        }
        Ok(())
    })?;
    let (edges, lone) = states.into_iter().map(Into::into).unzip();
    let numbered = collected::number(&input, has_names, edges, lone)?;
    Ok(Parsed::new(Content::Pairs(numbered), Declared::Nothing))
}

/// A word of a list like `[1, 2]`, without the bracket that opens or closes the list.
fn without_brackets(word: &[u8]) -> &[u8] {
    match word.strip_prefix(b"[") {
        None if word.contains(&b'[') => word,
        rest => rest.unwrap_or(word).strip_suffix(b"]").or(rest).unwrap_or(word),
    }
}
