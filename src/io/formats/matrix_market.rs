//! Matrix Market coordinate files. Every stored entry is an edge, and ids count from 1.
//! A rectangular matrix is bipartite: column j has the id rows + j.

use std::path::Path;

use super::collected::Counted;
use super::sides::Sides;
use super::{Content, Declared, Parsed, number_rows};
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::io::options::ReadOptions;
use crate::io::output::Output;
use crate::io::output::subject::Subject;
use crate::io::source::{Fault, Input};
use crate::io::table::Description;
use crate::io::text::{fields, lines};
use crate::util::{push_number, push_real};

/// The words of the banner after `%%MatrixMarket`, in lower case.
fn banner(input: &Input) -> Option<Vec<String>> {
    let first = input.head_lines().find(|line| !line.text.trim_ascii().is_empty())?;
    let text = String::from_utf8_lossy(first.text).to_lowercase();
    let comment = text.trim().strip_prefix('%')?.trim_start_matches(['%', ' ']);
    let words = comment.strip_prefix("matrixmarket")?;
    Some(words.split_whitespace().map(String::from).collect())
}

pub fn resembles(input: &Input) -> bool {
    banner(input).is_some()
}

pub fn read(mut input: Input, options: &ReadOptions) -> Result<Parsed> {
    let banner =
        banner(&input).ok_or_else(|| input.error_at(1, "the %%MatrixMarket banner is missing"))?;
    let says = |word: &str| banner.iter().any(|other| other == word);
    if !says("coordinate") {
        return Err(input.error_at(1, "only a coordinate matrix is a graph; this one is not"));
    }
    let symmetric = ["symmetric", "skew-symmetric", "hermitian"].into_iter().any(says);
    let rule = options.weight_rule().filter(|_| !says("pattern"));
    if rule.is_some() && ["complex", "skew-symmetric"].into_iter().any(says) {
        let cause = "the entries of a complex or skew-symmetric matrix are no weights";
        return Err(input.error_at(1, cause));
    }
    let line = input.head_rows().next();
    let line = line.ok_or_else(|| input.error("the file is truncated before its size line"))?;
    let (number, table) = (line.number, Description::plain_weighted(line.after(), rule));
    let sizes: Vec<_> = lines::words(line.text).take(4).map(fields::parse_id).collect();
    let [Ok(rows), Ok(columns), Ok(entries)] = sizes[..] else {
        let found = fields::quote(line.text);
        let cause = format!("expected the size line 'rows columns entries', found {found}");
        return Err(input.error_at(number, cause));
    };
    if symmetric && rows != columns {
        return Err(input.error_at(number, "the size line of a symmetric matrix must be square"));
    }
    if symmetric && options.bipartite {
        let cause = "a symmetric matrix has one set of vertices, which --bipartite does not fit";
        return Err(input.error_at(1, cause));
    }
    let shift = if rows == columns && !options.bipartite { 0 } else { rows };
    let vertices = super::check_declared(&input, number, shift.saturating_add(columns), entries)?;

    let scanned = input.scan(table.start, |pairs: &mut Counted, chunk| {
        number_rows::for_each_pair(chunk, &table, None, |at, [row, column], weight| {
            if row.wrapping_sub(1) >= rows || column.wrapping_sub(1) >= columns {
                let cause =
                    format!("the entry ({row}, {column}) is outside the {rows} x {columns} matrix");
                return Err(Fault::At(at, cause));
            }
            Ok(pairs.push([row, shift + column].map(|id| Vertex::new(id as usize - 1)), weight)?)
        })
    })?;
    let found = Counted::total(input.context, &scanned.states)?;
    super::check_count(&input, number, "entries", entries, found)?;
    let content = Content::Pairs(Counted::number(input.context, scanned.states, vertices, 1));
    let declared = if symmetric { Declared::Undirected } else { Declared::Directed };
    let parsed = Parsed::new(content, declared).weighted(!says("pattern"));
    Ok(Parsed { sides: Sides::Shifted(shift), ..parsed })
}

pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let (n, m, directed) = (graph.vertex_count(), graph.edge_count()?, graph.is_directed());
    let symmetry = if directed { "general" } else { "symmetric" };
    let weights = graph.weights();
    let field =
        weights.map_or("pattern", |weights| if weights.are_whole() { "integer" } else { "real" });
    let mut output = Output::create(graph.context(), path)?;
    let header = format!("%%MatrixMarket matrix coordinate {field} {symmetry}\n{n} {n} {m}\n");
    output.append_once(header.as_bytes())?;
    graph.for_each(&mut |first, rows| {
        let weights = graph.slab_weights(first, rows)?;
        let weights = weights.as_deref();
        output.append(rows.count(), |local, text| {
            // A symmetric matrix stores its lower triangle.
            let arcs = rows.row(local).iter().zip(rows.span(local));
            for (&to, arc) in arcs.take_while(|(to, _)| directed || to.number() < first + local) {
                push_number(text, (first + local + 1) as u64);
                text.push(b' ');
                push_number(text, u64::from(to) + 1);
                if let Some(weights) = weights {
                    text.push(b' ');
                    push_real(text, weights.get(arc));
                }
                text.push(b'\n');
            }
        })
    })?;
    Ok(vec![output])
}
