//! GAP's `.sg`, packed: u8 directed, i64 arcs, i64 n, i64 offsets[n + 1], i32 neighbours[arcs].
//! A directed graph then repeats the last two for its transpose.

use std::path::Path;

use super::arrays::{self, StoredRows};
use super::{Content, Declared, Parsed};
use crate::error::{Result, ensure};
use crate::graph::ids::Ids;
use crate::graph::numbering::check_vertex_count;
use crate::io::output::Output;
use crate::io::output::subject::Subject;
use crate::io::source::Input;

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

    fn file_size(&self) -> u128 {
        let rows = 8 * (u128::from(self.vertices) + 1) + 4 * u128::from(self.arcs);
        u128::from(HEADER_BYTES) + (rows << u8::from(self.directed))
    }
}

pub fn resembles(input: &Input) -> bool {
    let fits =
        |header: Header| input.sliced().is_ok_and(|file| header.file_size() == file.size().into());
    input.extension() == "sg" || Header::parse(&input.head).is_some_and(fits)
}

pub fn read(input: Input) -> Result<Parsed> {
    input.sliced()?;
    let header = Header::parse(&input.head)
        .ok_or_else(|| input.error("byte 0: the .sg header is truncated or damaged"))?;
    let Header { directed, arcs, vertices } = &header;
    arrays::check_size(&input, header.file_size(), *vertices, *arcs)?;
    let stored = StoredRows {
        vertices: check_vertex_count(*vertices).map_err(|cause| input.error(cause))?,
        arcs: *arcs as usize,
        offsets_at: HEADER_BYTES,
        narrow: false,
        neighbours_at: HEADER_BYTES + 8 * (vertices + 1),
    };
    let (ranges, rows) = stored.read_checked(&input)?;
    let content = Content::Rows(ranges, Ids::Consecutive { first: 0 }, rows, None);
    Ok(Parsed::new(content, if *directed { Declared::Directed } else { Declared::BothEnds }))
}

pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let (vertices, arcs) = (graph.vertex_count(), graph.arc_count()?);
    ensure!(
        vertices <= i32::MAX as u64,
        Limit,
        "{}: .sg holds at most {} vertices",
        path.display(),
        i32::MAX
    );
    let mut output = Output::create(graph.context(), path)?;
    output.append_once(
        &[&[graph.is_directed().into()][..], &arcs.to_le_bytes(), &vertices.to_le_bytes()].concat(),
    )?;
    let reversed = graph.whole().filter(|whole| whole.is_directed()).map(|whole| whole.reversed());
    for graph in [graph].into_iter().chain(&reversed.transpose()?.map(Subject::Whole)) {
        arrays::offsets(graph, &mut |bytes| arrays::append(&mut output, bytes))?;
        arrays::neighbours(graph, &mut |bytes| arrays::append(&mut output, bytes))?;
    }
    Ok(vec![output])
}
