//! DIMACS: `c` comments, `p problem n m`, then `a u v w` for arcs or `e u v` for edges, from 1.

use super::collected::Counted;
use super::{Content, Declared, Parsed};
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::io::source::{Fault, Input};
use crate::io::text::weight::WeightRule;
use crate::io::text::{fields, lines};

fn is_comment(line: &[u8]) -> bool {
    let mut words = lines::words(line);
    words.next().is_none_or(|word| word.starts_with(b"c")) || lines::is_comment(line)
}

fn statements<'a>(input: &'a Input) -> impl Iterator<Item = lines::Line<'a>> {
    input.head_lines().filter(|line| !is_comment(line.text))
}

/// It has a problem line, or has lost it and is still no list of names.
pub fn resembles(input: &Input) -> bool {
    let first: Vec<Vec<_>> =
        statements(input).take(8).map(|line| lines::words(line.text).take(5).collect()).collect();
    let are_ids = |words: &[&[u8]]| words.iter().all(|word| fields::parse_id(word).is_ok());
    let is_pair = |words: &Vec<&[u8]>| match words[..] {
        [b"a" | b"e", from, to, ..] => are_ids(&[from, to]),
        _ => false,
    };
    match first.first().map(|words| &words[..]) {
        Some([b"p", problem, sizes @ ..]) if sizes.len() >= 2 => {
            !fields::is_numeric(problem) && are_ids(&sizes[..1])
        }
        _ => first.len() >= 2 && first.iter().all(is_pair),
    }
}

pub fn read(mut input: Input, rule: Option<WeightRule>) -> Result<Parsed> {
    let line = statements(&input).next();
    let line = line.ok_or_else(|| input.error("the line 'p problem n m' is missing"))?;
    let (words, number, start) =
        (lines::words(line.text).take(5).collect::<Vec<_>>(), line.number, line.after());
    let sizes: Vec<_> = words.iter().skip(2).map(|word| fields::parse_id(word)).collect();
    let ([b"p", problem, ..], &[Ok(vertices), Ok(entries)]) = (&words[..], &sizes[..]) else {
        let cause =
            format!("expected the size line 'p problem n m', found {}", fields::quote(line.text));
        return Err(input.error_at(number, cause));
    };
    let directed = [&b"sp"[..], b"max", b"min", b"asn"].contains(problem);
    // A minimum-cost flow's arc has its two bounds before its cost.
    let weight_at = if *problem == b"min" { 3 } else { 1 };
    let vertices = super::check_declared(&input, number, vertices, entries)?;
    let is_weighted =
        |line: lines::Line| lines::words(line.text).nth(3).is_some_and(|weight| weight != b"1");
    let has_weights = rule.is_some() || statements(&input).skip(1).take(200).any(is_weighted);
    let scanned = input.scan(start, |pairs: &mut Counted, chunk| {
        for (at, line) in lines::chunk_lines(chunk) {
            let fault = |cause| Fault::At(at, cause);
            if let Some(pair) = parse(line, directed, vertices as u64).map_err(fault)? {
                let mut numbers =
                    lines::words(line).skip_while(|word| word[0].is_ascii_alphabetic());
                let weight = rule.map(|rule| rule.parse(numbers.nth(1 + weight_at))).transpose();
                pairs.push(pair, weight.map_err(fault)?)?;
            }
        }
        Ok(())
    })?;
    let found = Counted::total(input.context, &scanned.states)?;
    // Some colouring instances list each edge twice.
    if directed || Some(found as u64) != entries.checked_mul(2) {
        let things = if directed { "arcs" } else { "edges" };
        super::check_count(&input, number, things, entries, found)?;
    }
    let content = Content::Pairs(Counted::number(input.context, scanned.states, vertices, 1));
    Ok(Parsed::new(content, if directed { Declared::Directed } else { Declared::Undirected })
        .weighted(has_weights))
}

/// The pair on a line, from 0, if it has one.
fn parse(line: &[u8], directed: bool, vertices: u64) -> Result<Option<[Vertex; 2]>, String> {
    let (mut words, sign) = (lines::words(line).peekable(), if directed { "a" } else { "e" });
    let unexpected =
        || format!("expected '{sign} u v', found {}", fields::quote(line.trim_ascii()));
    match words.peek() {
        Some(word) if *word == sign.as_bytes() => _ = words.next(),
        // PACE leaves the sign out.
        Some([b'0'..=b'9', ..]) if !directed => {}
        // A vertex's weight or supply.
        Some([b'n' | b'v']) => return Ok(None),
        _ if is_comment(line) => return Ok(None),
        _ => return Err(unexpected()),
    }
    let mut end = || match fields::vertex_id(words.next().ok_or_else(unexpected)?)? {
        id if id == 0 || id > vertices => {
            Err(format!("the vertex id {id} is not from 1 to {vertices}"))
        }
        id => Ok(Vertex::new(id as usize - 1)),
    };
    Ok(Some([end()?, end()?]))
}
