//! KONECT: `% sym|asym|bip weights`, maybe `% edges left right`, then an edge list from 1.
//! A bipartite graph numbers its sides apart: right vertex j has the id left + j.

use super::collected::Counted;
use super::sides::Sides;
use super::{Content, Declared, Parsed, number_rows};
use crate::error::Result;
use crate::graph::numbering::{self, IdPairs, Numbered};
use crate::graph::vertex::Vertex;
use crate::io::options::ReadOptions;
use crate::io::source::{Fault, Input};
use crate::io::table::Description;
use crate::io::text::{fields, lines};

/// The words of the `index`-th line, if it is a comment.
fn comment<'a>(input: &'a Input, index: usize) -> Option<Vec<&'a [u8]>> {
    let line = input.head_lines().nth(index)?;
    Some(lines::words(line.text.strip_prefix(b"%")?).take(5).collect())
}

fn kind(input: &Input) -> Option<&'static str> {
    let words = comment(input, 0)?;
    ["sym", "asym", "bip"].into_iter().find(|kind| words.first() == Some(&kind.as_bytes()))
}

pub fn resembles(input: &Input) -> bool {
    kind(input).is_some()
}

pub fn read(input: Input, options: &ReadOptions) -> Result<Parsed> {
    let rule = options.weight_rule();
    let kind =
        kind(&input).ok_or_else(|| input.error_at(1, "expected '% sym', '% asym' or '% bip'"))?;
    if options.bipartite && kind != "bip" {
        let cause = "it declares one set of vertices, which --bipartite does not fit";
        return Err(input.error_at(1, cause));
    }
    let weights =
        comment(&input, 0).and_then(|words| words.get(1).copied()).unwrap_or(b"unweighted");
    if weights == b"dynamic" {
        let cause = "a dynamic network, which also lists deletions, is not read; --format edgelist \
                     takes every edge that ever was";
        return Err(input.error_at(1, cause));
    }
    // A "positive" network may list a repeated edge once, with its count.
    let has_weights = weights != b"unweighted" && (weights != b"positive" || rule.is_some());
    let table = Description::plain_weighted(input.first_line(), rule.filter(|_| has_weights));
    let sizes: Vec<_> =
        comment(&input, 1).unwrap_or_default().into_iter().map(fields::parse_id).collect();
    let (numbered, shift) = match sizes[..] {
        [Ok(edges), Ok(left), Ok(right)] => {
            read_sized(input, &table, kind == "bip", edges, [left, right])
        }
        _ => read_unsized(input, &table, kind == "bip"),
    }?;
    let (declared, sides) = match kind {
        "sym" => (Declared::Undirected, Sides::Same),
        "asym" => (Declared::Directed, Sides::Same),
        // With directions, its edges lead from left to right.
        _ => (Declared::Nothing, Sides::Shifted(shift)),
    };
    Ok(Parsed { sides, ..Parsed::new(Content::Pairs(numbered), declared).weighted(has_weights) })
}

/// The pairs, and what has been added to each right id.
fn read_sized(
    mut input: Input,
    table: &Description,
    is_bipartite: bool,
    edges: u64,
    [left, right]: [u64; 2],
) -> Result<(Numbered, u64)> {
    let (shift, most) =
        if is_bipartite { (left, [left, right]) } else { (0, [left.max(right); 2]) };
    let vertices = super::check_declared(&input, 2, shift.saturating_add(most[1]), edges)?;
    let scanned = input.scan(table.start, |pairs: &mut Counted, chunk| {
        number_rows::for_each_pair(chunk, table, None, |at, [from, to], weight| {
            let stray = [from, to].into_iter().zip(most).find(|&(id, most)| id == 0 || id > most);
            if let Some((id, most)) = stray {
                return Err(Fault::At(at, format!("the vertex id {id} is not from 1 to {most}")));
            }
            Ok(pairs.push([from, shift + to].map(|id| Vertex::new(id as usize - 1)), weight)?)
        })
    })?;
    let found = Counted::total(input.context, &scanned.states)?;
    super::check_count(&input, 2, "edges", edges, found)?;
    Ok((Counted::number(input.context, scanned.states, vertices, 1), shift))
}

/// Likewise.
fn read_unsized(
    mut input: Input,
    table: &Description,
    is_bipartite: bool,
) -> Result<(Numbered, u64)> {
    let scanned = input.scan(table.start, |(pairs, left): &mut (IdPairs, u64), chunk| {
        number_rows::for_each_pair(chunk, table, None, |at, [from, to], weight| {
            if is_bipartite && (to == 0 || (from | to) >> 63 == 1) {
                let cause = "the ids of a bipartite graph must be from 1 to 2^63 - 1";
                return Err(Fault::At(at, cause.into()));
            }
            *left = from.max(*left);
            Ok(pairs.push_weighted([from, to], weight)?)
        })
    })?;
    let (mut blocks, lefts): (Vec<_>, Vec<_>) = scanned.states.into_iter().unzip();
    let mut left = 0;
    if is_bipartite {
        left = input.context.comm().max(lefts.into_iter().max().unwrap_or(0))?;
        blocks = input.context.team().try_map(blocks, |block| {
            let (narrow, mut shifted) =
                (block.narrow.into_iter().map(|pair| pair.map(u64::from)), IdPairs::default());
            let mut weights = block.weights.into_iter().flatten();
            for [from, to] in narrow.chain(block.wide) {
                shifted.push_weighted([from, left + to], weights.next())?;
            }
            Ok(shifted)
        })?;
    }
    Ok((numbering::number(input.context, blocks)?, left))
}
