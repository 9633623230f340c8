//! METIS: the header `n m [fmt [ncon]]`, then a line of neighbours for each vertex, from 1.

use std::ops::Range;
use std::path::Path;

use super::collected::Counted;
use super::{Content, Declared, Parsed};
use crate::error::Result;
use crate::graph::assignments::Assignments;
use crate::graph::build::count_loops;
use crate::graph::numbering::check_vertex_count;
use crate::graph::vertex::Vertex;
use crate::io::output::Output;
use crate::io::output::subject::Subject;
use crate::io::source::scan::Scanned;
use crate::io::source::{Fault, Input};
use crate::io::text::fields;
use crate::io::text::lines::{self, Line};
use crate::io::text::weight::{self, WeightRule};
use crate::util::memory::TryGrow;
use crate::util::{push_number, push_real};

struct Header {
    vertices: u64,
    edges: u64,
    /// The sizes and weights that open each line.
    leading: usize,
    /// How many of those are weights. They come last.
    vertex_weights: usize,
    edge_weights: bool,
}

/// What a chunk held. Its pairs start at a vertex that is counted from the chunk's first line.
struct Lines {
    count: usize,
    /// The lines up to the last one that is not blank.
    used: usize,
    pairs: Range<usize>,
    /// The first weight of the vertex on each line that has any, if they are read.
    weights: Vec<(usize, String)>,
}

impl Header {
    fn parse(line: &Line) -> Result<Self, String> {
        let numbers = lines::words(line.text).take(5).map(fields::id);
        let numbers =
            numbers.collect::<Result<Vec<_>, _>>().map_err(|c| format!("in the header, {c}"))?;
        let (vertices, edges, format, weights) = match numbers[..] {
            [n, m] => (n, m, 0, 1),
            [n, m, format] => (n, m, format, 1),
            [n, m, format, weights] => (n, m, format, weights.clamp(1, 1 << 20)),
            _ => return Err("the header must be 'n m [fmt [ncon]]'".into()),
        };
        if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&format) {
            return Err(format!("the header's fmt is {format}, not three binary digits"));
        }
        let vertex_weights = (format / 10 % 10 * weights) as usize;
        let leading = format as usize / 100 + vertex_weights;
        Ok(Self { vertices, edges, leading, vertex_weights, edge_weights: format % 10 == 1 })
    }

    /// Calls `emit` with each neighbour on the line `chunk[line]`, counted from 0.
    #[inline]
    fn for_each_neighbour(
        &self,
        chunk: &[u8],
        line: Range<usize>,
        mut emit: impl FnMut(Vertex) -> Result<()>,
    ) -> Result<(), Fault> {
        let fault = |cause| Fault::At(line.start, cause);
        let (mut at, mut words) = (line.start, 0usize);
        while at < line.end {
            if chunk[at].is_ascii_whitespace() {
                at += 1;
                continue;
            }
            let clean =
                fields::digits_at(chunk, at).filter(|d| chunk[at + d.1].is_ascii_whitespace());
            let word = || lines::words(&chunk[at..line.end]).next().unwrap_or_default();
            let len = clean.map_or_else(|| word().len(), |(_, len)| len);
            if words.checked_sub(self.leading).is_some_and(|at| !self.edge_weights || at % 2 == 0) {
                let id = clean.map_or_else(|| fields::id(word()), |(id, _)| Ok(id));
                let id = id.map_err(|cause| fault(format!("the neighbour {cause}")))?;
                if !(1..=self.vertices).contains(&id) {
                    let last = self.vertices;
                    return Err(fault(format!("the neighbour {id} is not between 1 and {last}")));
                }
                emit(Vertex::new(id as usize - 1))?;
            }
            (at, words) = (at + len + 1, words + 1);
        }
        match words.checked_sub(self.leading) {
            None if words > 0 => Err(fault(format!("expected {} vertex weights", self.leading))),
            Some(rest) if self.edge_weights && rest % 2 == 1 => {
                Err(fault("the last neighbour has no weight".into()))
            }
            _ => Ok(()),
        }
    }

    /// Appends the weights of the edges on a sound `line`, and gives that of its vertex.
    fn weigh(
        &self,
        at: usize,
        line: &[u8],
        rule: WeightRule,
        edges: &mut Vec<f64>,
    ) -> Result<Option<String>, Fault> {
        let (words, fault) = (lines::words(line), |cause| Fault::At(at, cause));
        if self.edge_weights {
            for word in words.clone().skip(self.leading + 1).step_by(2) {
                edges.try_push(rule.parse(Some(word)).map_err(fault)?)?;
            }
        }
        let own = words.take(self.leading).nth(self.leading - self.vertex_weights);
        own.map(weight::of_vertex).transpose().map_err(fault)
    }
}

/// Whether the extension says METIS, or the first lines make sense as METIS alone.
pub fn resembles(input: &Input) -> bool {
    match input.extension().as_str() {
        "graph" | "metis" | "mgraph" => input.head_rows().next().is_some(),
        "el" | "wel" | "csv" | "tsv" | "edges" | "edgelist" => false,
        _ => head_is_consistent(input).unwrap_or(false),
    }
}

fn head_is_consistent(input: &Input) -> Option<bool> {
    let first = input.head_rows().next()?;
    let header = Header::parse(&first).ok()?;
    let lines = input.head_lines().skip(first.number);
    let (mut rows, mut uniform) = (Vec::new(), true);
    for line in lines.filter(|line| !lines::is_comment(line.text)) {
        let mut row = Vec::new();
        header.for_each_neighbour(line.text, 0..line.text.len(), |to| row.try_push(to)).ok()?;
        row.sort_unstable();
        rows.push(row);
        uniform &= [0, lines::words(first.text).count()].contains(&lines::words(line.text).count());
    }
    let mirrored = |from: usize, to: &Vertex| {
        rows.get(to.number()).is_none_or(|row| row.binary_search(&Vertex::new(from)).is_ok())
    };
    let symmetric =
        rows.iter().enumerate().all(|(from, row)| row.iter().all(|to| mirrored(from, to)));
    let entries = rows.iter().map(Vec::len).sum::<usize>() as u64;
    let fits = rows.iter().skip(header.vertices as usize).all(Vec::is_empty);
    let adds_up = entries > 0 && Some(entries) == header.edges.checked_mul(2);
    Some(symmetric && fits && if input.complete { adds_up } else { !uniform })
}

pub fn read(mut input: Input, rule: Option<WeightRule>) -> Result<Parsed> {
    let context = input.context;
    let line =
        input.head_rows().next().ok_or_else(|| input.error("the METIS header is missing"))?;
    let header = Header::parse(&line).map_err(|cause| input.error_at(line.number, cause))?;
    let vertices =
        check_vertex_count(header.vertices).map_err(|c| input.error_at(line.number, c))?;
    let (number, start) = (line.number, line.after());

    let Scanned { states: mut blocks, chunks } =
        input.scan(start, |own: &mut Counted, chunk| {
            let (first, mut count, mut used, mut weights) = (own.pairs.len(), 0, 0, Vec::new());
            for (at, line) in lines::chunk_lines(chunk).filter(|(_, l)| !lines::is_comment(l)) {
                let emit = |to| own.pairs.try_push([Vertex::new(count), to]);
                header.for_each_neighbour(chunk, at..at + line.len(), emit)?;
                if let Some(rule) = rule {
                    let weight = header.weigh(at, line, rule, &mut own.weights)?;
                    weights.try_extend(weight.map(|weight| (count, weight)))?;
                }
                count += 1;
                used = if line.trim_ascii().is_empty() { used } else { count };
            }
            Ok(Lines { count, used, pairs: first..own.pairs.len(), weights })
        })?;

    let (firsts, lines) = input.count_before(&chunks, |lines| lines.count)?;
    let (mut used, mut vertex_weights) = (0, Assignments::default());
    for (chunk, first) in chunks.into_iter().zip(firsts).filter(|(chunk, _)| chunk.summary.used > 0)
    {
        used = used.max(first + chunk.summary.used);
        let pairs = &mut blocks[chunk.thread].pairs[chunk.summary.pairs];
        pairs.iter_mut().for_each(|[from, _]| *from = Vertex::new(first + from.number()));
        for (line, weight) in chunk.summary.weights {
            vertex_weights.push(&(first + line).to_be_bytes(), weight)?;
        }
    }
    let used = context.comm().max(used)?;
    // The blank line of a last, isolated vertex may lack its line end.
    if lines + 1 < vertices || used > vertices {
        let found = if used > vertices { used } else { lines };
        let cause = format!(
            "the header promises {vertices} vertices, but {found} lines follow: the file is \
             truncated, or is not METIS"
        );
        return Err(input.error_at(number, cause));
    }
    let numbered = Counted::number(context, blocks, vertices, 1);
    check_edge_count(&input, &numbered.pairs, header.edges, format_args!("line {number}"))?;
    let content = match header.vertex_weights * usize::from(rule.is_some()) {
        0 => Content::Pairs(numbered),
        count => {
            if count > 1 {
                input.note(format!("of each vertex's {count} weights, only the first is kept"));
            }
            Content::VertexWeightedPairs(numbered, vec![vertex_weights])
        }
    };
    let parsed = Parsed::new(content, Declared::BothEnds).weighted(header.edge_weights);
    Ok(Parsed { has_vertex_weights: header.vertex_weights > 0, ..parsed })
}

/// Collective. Checks a header's edge count against lists that hold each edge at both ends.
/// Writers differ: some count arcs, and some list a loop once or leave it out of the count.
pub fn check_edge_count(
    input: &Input,
    pairs: &Vec<Vec<[Vertex; 2]>>,
    edges: u64,
    place: impl std::fmt::Display,
) -> Result<()> {
    let counts = [pairs.iter().map(Vec::len).sum(), count_loops(input.context, pairs)];
    let [entries, loops] = input.context.comm().sums(counts)?.map(|count| count as u64);
    let twice = edges.saturating_mul(2);
    if entries == edges || [entries, entries + loops, entries - loops].contains(&twice) {
        return Ok(());
    }
    Err(input.error(format_args!(
        "{place}: the header promises {edges} edges, each listed at both ends, but the lists hold \
         {entries} neighbours: the file is truncated, or lacks reverse edges"
    )))
}

pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    // METIS itself refuses an edge of weight 0.
    graph.require_whole_weights(path, 1..=u32::MAX.into())?;
    let (weights, of_vertices) =
        (graph.weights(), graph.carrier().and_then(|carrier| carrier.vertex_weights()));
    let format = ["", " 001", " 010", " 011"]
        [2 * usize::from(of_vertices.is_some()) + usize::from(weights.is_some())];
    let mut output = Output::create(graph.context(), path)?;
    let header = format!("{} {}{format}\n", graph.vertex_count(), graph.edge_count()?);
    output.append_once(header.as_bytes())?;
    graph.for_each(&mut |first, rows| {
        let weights = graph.slab_weights(first, rows)?;
        let of_vertices = of_vertices.map(|own| graph.slab_values(first, rows, own)).transpose()?;
        let (weights, of_vertices) = (weights.as_deref(), of_vertices.as_deref());
        output.append(rows.count(), |local, text| {
            if let Some(own) = of_vertices {
                push_number(text, own[local].into());
                text.push(b' ');
            }
            for (&to, arc) in rows.row(local).iter().zip(rows.span(local)) {
                push_number(text, u64::from(to) + 1);
                text.push(b' ');
                if let Some(weights) = weights {
                    push_real(text, weights.get(arc));
                    text.push(b' ');
                }
            }
            text.pop_if(|last| *last == b' ');
            text.push(b'\n');
        })
    })?;
    Ok(vec![output])
}
