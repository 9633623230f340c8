//! Edge lists, CSV and TSV: two ids a row, and any other columns skipped.

use std::path::Path;

use super::dialect::{self, Dialect};
use super::fields::{self, Line};
use super::input::Input;
use super::lines::Fault;
use super::output::Output;
use super::subject::Subject;
use super::{Content, Declared, Parsed, ReadOptions, name_list};
use crate::error::Result;
use crate::graph::ids::Directory;
use crate::graph::numbering::{self, IdPairs, Numbered};
use crate::graph::vertex::Vertex;
use crate::util::rows::Rows;

const NAMES_HINT: &str = "; if an edge list's ids are names, pass --ids names";
/// The comment with which a written list of names opens. It has no header.
const NAMES_MARK: &str = "# ids: names";

pub fn read(input: Input, options: &ReadOptions) -> Result<Parsed> {
    let (rows, is_marked) =
        (dialect::sample(&input), input.head.starts_with(NAMES_MARK.as_bytes()));
    let (names, header) = (
        options.names.or(is_marked.then_some(true)),
        options.header.or(is_marked.then_some(false)),
    );
    let preamble = &input.head[..rows.first().map_or(0, |first| first.start().offset)];
    let declared = if comments_say_directed(preamble) {
        Declared::DirectedInComments
    } else {
        Declared::Nothing
    };
    let of_numbers = Dialect::of_numbers(&rows, header).filter(|_| names != Some(true));
    let numbered = match (rows.first(), of_numbers) {
        (None, _) => {
            let start = input.first_line();
            read_numbers(input, Dialect::plain(start), header)
        }
        (_, Some(dialect)) => read_numbers(input, dialect, header),
        (Some(first), None) => {
            let (dialect, in_doubt) = dialect::names::detect(&rows, header);
            if names.unwrap_or_else(|| holds_names(&rows, &dialect)) {
                name_list::read(input, dialect, in_doubt)
            } else {
                let dialect = Dialect::unfitting(first, header);
                read_numbers(input, dialect, header)
            }
        }
    }?;
    Ok(Parsed { content: Content::Pairs(numbered), declared })
}

/// Whether most rows of data have a word for an id. A few are strays among numbers.
fn holds_names(rows: &[Line], dialect: &Dialect) -> bool {
    let data = rows.iter().filter(|row| row.number > dialect.start.lines_before);
    let has_word = |row: &&Line| {
        let cell = |&column: &usize| fields::split(row.text, dialect.delimiter).nth(column);
        dialect.columns.iter().filter_map(cell).any(|cell| !fields::is_measure(cell))
    };
    2 * data.clone().filter(has_word).count() > data.count()
}

fn read_numbers(mut input: Input, dialect: Dialect, header: Option<bool>) -> Result<Numbered> {
    let may_be_sizes = dialect::sample(&input)
        .first()
        .filter(|row| header.is_none() && row.number > dialect.start.lines_before)
        .map(|row| {
            let cells = fields::split(row.text, dialect.delimiter).take(4);
            (row.number, cells.map_while(|cell| fields::parse_id(cell).ok()).collect::<Vec<_>>())
        });
    let scanned = input.scan(dialect.start, |pairs: &mut IdPairs, chunk| {
        for_each_pair(chunk, &dialect, |_, from, to| Ok(pairs.push(from, to)?))
    })?;
    if let Some((line, sizes)) = may_be_sizes {
        refuse_size_line(&input, line, &sizes, &scanned.states)?;
    }
    numbering::number(input.context, scanned.states)
}

/// Collective. A first row of `n m` or `rows columns m` would add an edge and a vertex of its own.
fn refuse_size_line(input: &Input, line: usize, sizes: &[u64], pairs: &[IdPairs]) -> Result<()> {
    let comm = input.context.comm();
    let later = comm.sum(pairs.iter().map(IdPairs::count).sum())?.saturating_sub(1) as u64;
    let (bound, own) = match *sizes {
        [n, m] if m == later => (n, [n, m]),
        [n, columns, m] if m == later && n != columns => (n.max(columns), [n, columns]),
        _ => return Ok(()),
    };
    let (mut beyond, mut uses) = (0, [0; 2]);
    for block in pairs {
        block.for_each_id(|id| {
            beyond += usize::from(id > bound && id != own[1]);
            (0..2).for_each(|at| uses[at] += usize::from(id == own[at]));
        });
    }
    let [beyond, first, second] = comm.sums([beyond, uses[0], uses[1]])?;
    let stands_out = first == 1 || second == 1 || sizes.len() == 3;
    if later > 3 && beyond == 0 && (own[1] <= bound || second == 1) && stands_out {
        let cause = "the first row could be an edge, or the sizes of the graph that follows; say which with --no-header or --header";
        return Err(input.error_at(line, cause));
    }
    Ok(())
}

fn comments_say_directed(preamble: &[u8]) -> bool {
    let mut words = preamble.split(|byte| !byte.is_ascii_alphabetic());
    words.any(|word| word.eq_ignore_ascii_case(b"directed"))
}

/// Calls `emit(position, source, target)` for each row of the chunk.
#[inline]
pub fn for_each_pair(
    chunk: &[u8],
    dialect: &Dialect,
    mut emit: impl FnMut(usize, u64, u64) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let leading = dialect.columns == [0, 1];
    let dividers = match dialect.delimiter {
        b' ' => [b' ', b'\t'],
        delimiter => [delimiter; 2],
    };
    let mut at = 0;
    while at < chunk.len() {
        if leading && let Some((from, to, end)) = clean_row(chunk, at, dividers) {
            emit(at, from, to)?;
            at = end + 1;
            continue;
        }
        let end = fields::line_end(chunk, at);
        if let Some([from, to]) = any_row(&chunk[at..end], dialect).map_err(|c| Fault::At(at, c))? {
            emit(at, from, to)?;
        }
        at = end + 1;
    }
    Ok(())
}

/// The fast path: digits, one divider, digits. Returns both ids and the end of the line.
#[inline(always)]
fn clean_row(chunk: &[u8], at: usize, dividers: [u8; 2]) -> Option<(u64, u64, usize)> {
    let divides = |byte: u8| (byte == dividers[0]) | (byte == dividers[1]);
    let (from, len) = fields::digits_at(chunk, at)?;
    let second = at + len + 1;
    let (to, len) = fields::digits_at(chunk, second).filter(|_| divides(chunk[second - 1]))?;
    let after = second + len;
    let end = match chunk[after] {
        b'\n' => after,
        b'\r' => after + 1,
        byte if divides(byte) => fields::line_end(chunk, after),
        _ => return None,
    };
    Some((from, to, end))
}

/// The general path. Gives nothing for a comment or a blank row.
#[inline(never)]
fn any_row(line: &[u8], dialect: &Dialect) -> Result<Option<[u64; 2]>, String> {
    if fields::is_comment(line) || dialect::is_empty_row(line) {
        return Ok(None);
    }
    // Hand-edited files mix tabs and spaces. With more columns, two tabs may be an empty cell.
    let loose = dialect.delimiter == b'\t' && (dialect.width == 2 || !line.contains(&b'\t'));
    let cells = fields::split(line, if loose { b' ' } else { dialect.delimiter });
    let id_in = |column: usize| match cells.clone().nth(column) {
        Some(cell) if !cell.is_empty() => {
            let hint = if fields::is_numeric(cell) { "" } else { NAMES_HINT };
            fields::id(cell).map_err(|cause| format!("the vertex id {cause}{hint}"))
        }
        _ => Err(format!("expected two vertex ids, found {}", fields::quote(line.trim_ascii()))),
    };
    Ok(Some([id_in(dialect.columns[0])?, id_in(dialect.columns[1])?]))
}

/// An isolated vertex is written as a loop, which keeps it when the file is read back.
pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let mut output = Output::create(graph.context(), path)?;
    if graph.has_names() {
        output.append_once(format!("{NAMES_MARK}\n").as_bytes())?;
    }
    append(graph, &graph.directory()?, true, &mut output)?;
    Ok(vec![output])
}

/// Collective. Appends each arc, or each edge once with its smaller id first.
pub fn append(
    graph: &Subject,
    directory: &Directory,
    with_isolated: bool,
    output: &mut Output,
) -> Result<()> {
    // Names are quoted if the reader could take a part of them for a delimiter or a comment.
    const SPECIAL: &[u8] = b" \t,;|#%/(";
    let directed = graph.is_directed();
    let reversed =
        graph.whole().filter(|_| with_isolated).map(|whole| whole.reversed()).transpose()?;
    let incoming = reversed.as_ref().map(|reversed| reversed.rows());
    let spell = |first: usize, rows: &Rows<Vertex>, local: usize, text: &mut Vec<u8>| {
        let (from, row) = (Vertex::new(first + local), rows.row(local));
        let row = match row {
            [] if with_isolated && incoming.is_none_or(|rows| rows.degree(local) == 0) => &[from],
            _ if directed => row,
            _ => &row[row.partition_point(|&to| to < from)..],
        };
        let start = text.len();
        directory.spell_quoting(from, SPECIAL, text);
        text.push(b' ');
        let opening = start..text.len();
        for &to in row {
            directory.spell_quoting(to, SPECIAL, text);
            text.push(b'\n');
            text.extend_from_within(opening.clone());
        }
        text.truncate(text.len() - opening.len());
    };
    graph.for_each(&mut |first, rows| {
        output.append(rows.count(), |local, text| spell(first, rows, local, text))
    })
}
