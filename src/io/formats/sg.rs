//! GAP's `.sg`, packed: u8 directed, i64 arcs, i64 n, i64 offsets[n + 1], i32 neighbours[arcs].
//! A directed graph then repeats the last two for its transpose. In a `.wsg`, which is `WEIGHTED`,
//! an i32 weight follows each neighbour.

use std::path::Path;

use bytemuck::cast_slice;

use super::arrays::{self, StoredRows};
use super::{Content, Declared, Own, Parsed};
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::graph::numbering::check_vertex_count;
use crate::io::output::Output;
use crate::io::output::subject::Subject;
use crate::io::source::Input;
use crate::io::text::weight::WeightRule;
use crate::util::rows::Rows;

const HEADER_BYTES: u64 = 17;

struct Header {
    directed: bool,
    arcs: u64,
    vertices: u64,
}

impl Header {
    fn parse(head: &[u8]) -> Option<Self> {
        let number = |at: usize| Some(u64::from_le_bytes(*head.get(at..)?.first_chunk()?));
        let directed = [false, true].get(usize::from(*head.first()?)).copied()?;
        Some(Self { directed, arcs: number(1)?, vertices: number(9)? })
    }

    fn file_size(&self, is_weighted: bool) -> u128 {
        let arcs = u128::from(self.arcs) * if is_weighted { 8 } else { 4 };
        let rows = 8 * (u128::from(self.vertices) + 1) + arcs;
        u128::from(HEADER_BYTES) + (rows << u8::from(self.directed))
    }
}

pub fn resembles<const WEIGHTED: bool>(input: &Input) -> bool {
    let fits = |header: Header| {
        let size = header.file_size(WEIGHTED);
        (header.arcs > 0 || !WEIGHTED)
            && input.sliced().is_ok_and(|file| size == file.size().into())
    };
    input.extension() == if WEIGHTED { "wsg" } else { "sg" }
        || Header::parse(&input.head).is_some_and(fits)
}

pub fn read<const WEIGHTED: bool>(input: Input, rule: Option<WeightRule>) -> Result<Parsed> {
    input.sliced()?;
    let header = Header::parse(&input.head)
        .ok_or_else(|| input.error("byte 0: the .sg header is truncated or damaged"))?;
    let Header { directed, arcs, vertices } = header;
    let items = format!("{vertices} vertices and {arcs} arcs");
    arrays::check_size(&input, header.file_size(WEIGHTED), "graph", &items)?;
    let stored = StoredRows {
        vertices: check_vertex_count(vertices).map_err(|cause| input.error(cause))?,
        arcs: arcs as usize,
        offsets_at: HEADER_BYTES,
        narrow: false,
        neighbours_at: HEADER_BYTES + 8 * (vertices + 1),
    };
    let own = match WEIGHTED {
        true => read_weighted(&input, &stored, rule)?,
        false => stored.read_checked(&input)?,
    };
    let declared = if directed { Declared::Directed } else { Declared::BothEnds };
    Ok(Parsed::new(Content::Rows(own), declared).weighted(WEIGHTED))
}

/// Collective.
fn read_weighted(input: &Input, stored: &StoredRows, rule: Option<WeightRule>) -> Result<Own> {
    let ranges = stored.ranges(input)?;
    let (Rows { offsets, items: arcs }, first) = stored.read::<[i32; 2]>(input, &ranges)?;
    let items = input.context.team().tabulate(arcs.len(), |at| arcs[at][0] as u32)?;
    let rows = stored.checked::<[i32; 2]>(input, Rows { offsets, items }, first)?;
    let byte = |at: usize| stored.neighbours_at + 8 * (first + at) as u64 + 4;
    let weights = rule.map(|rule| arrays::weights(input, &arcs, rule, |arc| arc[1].into(), byte));
    Ok(Own::new(ranges, rows, weights.transpose()?))
}

pub fn write<'a, const WEIGHTED: bool>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let (vertices, arcs) = (graph.vertex_count(), graph.arc_count()?);
    let (name, most) = (path.display(), i32::MAX as u64);
    ensure!(vertices <= most, Limit, "{name}: .sg holds at most {most} vertices");
    if WEIGHTED {
        graph.require_whole_weights(path, i32::MIN.into()..=i32::MAX.into())?;
    }
    let mut output = Output::create(graph.context(), path)?;
    let directed = [u8::from(graph.is_directed())];
    output.append_once(&[&directed[..], &arcs.to_le_bytes(), &vertices.to_le_bytes()].concat())?;
    let reverse = if WEIGHTED { Graph::transposed } else { Graph::reversed };
    let reversed = graph.is_directed().then(|| graph.turned(reverse)).transpose()?;
    for graph in [graph].into_iter().chain(&reversed) {
        arrays::offsets(graph, &mut |bytes| arrays::append(&mut output, bytes))?;
        if !WEIGHTED {
            arrays::neighbours(graph, &mut |bytes| arrays::append(&mut output, bytes))?;
            continue;
        }
        graph.for_each(&mut |first, rows| {
            let weights = &*graph.slab_weights(first, rows)?.expect("the format needs weights");
            output.append(rows.count(), |local, out| {
                for arc in rows.span(local) {
                    let words = [rows.items[arc].number() as i32, weights.get(arc) as i32];
                    out.extend_from_slice(cast_slice(&words));
                }
            })
        })?;
    }
    Ok(vec![output])
}
