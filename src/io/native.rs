//! `.purlin`: a header, a table of sections, and the sections, each with a CRC-32.
//! docs/formats.md gives it byte by byte. Every version that was ever written must stay readable.

use std::path::Path;

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice, pod_read_unaligned};
use crc32fast::Hasher;

use super::arrays::{self, StoredRows, Take};
use super::input::Input;
use super::output::Output;
use super::subject::Subject;
use super::{Content, Declared, Parsed};
use crate::context::Context;
use crate::error::Result;
use crate::graph::ids::Ids;
use crate::graph::layout::Layout;
use crate::graph::numbering::check_vertex_count;
use crate::util::even_share;

const MAGIC: [u8; 8] = *b"\x89PURLIN\n";
const VERSION: u32 = 1;
const DIRECTED: u32 = 1;

const OFFSETS: u32 = 1;
const IDS: u32 = 2;
const NEIGHBOURS: u32 = 3;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: u32,
    flags: u32,
    vertices: u64,
    arcs: u64,
    /// Without a section of ids, they count up from this.
    first_id: u64,
    sections: u32,
    /// Of the header with this field as 0, and the table.
    checksum: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Section {
    kind: u32,
    checksum: u32,
    start: u64,
    len: u64,
}

impl Header {
    fn expected_checksum(mut self, table: &[Section]) -> u32 {
        self.checksum = 0;
        crc32fast::hash(&[bytes_of(&self), cast_slice(table)].concat())
    }
}

/// Collective. Extends a CRC-32 by every rank's `bytes`, end to end.
fn extend_checksum(context: &Context, checksum: u32, bytes: &[u8]) -> Result<u32> {
    let join = |start: u32, parts: Vec<[u64; 2]>| {
        let mut whole = Hasher::new_with_initial(start);
        parts
            .iter()
            .for_each(|&[sum, len]| whole.combine(&Hasher::new_with_initial_len(sum as u32, len)));
        [whole.finalize().into(), parts.iter().map(|part| part[1]).sum()]
    };
    let of_piece = |piece: &[u8]| [crc32fast::hash(piece).into(), piece.len() as u64];
    let own = join(0, context.team().map(bytes.chunks(1 << 22), of_piece));
    Ok(join(checksum, context.comm().all_gather(own)?)[0] as u32)
}

pub fn resembles(input: &Input) -> bool {
    input.head.starts_with(&MAGIC) || input.extension() == "purlin"
}

/// The header and the table, checked against each other and against the file's size.
fn read_header(input: &Input) -> Result<(Header, Vec<Section>)> {
    let size = input.sliced()?.size();
    let truncated = || input.error(format!("byte {size}: the file is truncated"));
    if !input.head.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic) {
        return Err(input.error("byte 0: this is not a .purlin file"));
    }
    let (header, rest) = input.head.split_at_checked(size_of::<Header>()).ok_or_else(truncated)?;
    let header: Header = pod_read_unaligned(header);
    if header.version > VERSION {
        let cause = format!(
            "byte 8: format version {} needs a newer Purlin; this one reads up to {VERSION}",
            header.version
        );
        return Err(input.error(cause));
    }
    let table = rest.chunks_exact(size_of::<Section>()).take(header.sections as usize);
    let table: Vec<Section> = table.map(pod_read_unaligned).collect();
    if table.len() < header.sections as usize && header.sections <= NEIGHBOURS {
        return Err(truncated());
    }
    if header.checksum != header.expected_checksum(&table) {
        return Err(input.error("byte 44: the header's checksum is wrong: the file is damaged"));
    }
    let expected = plan_sections(&header, table.iter().any(|section| section.kind == IDS));
    let place = |section: &Section| (section.kind, section.start, section.len);
    if header.version == 0
        || header.flags & !DIRECTED != 0
        || !table.iter().map(place).eq(expected.iter().map(place))
    {
        return Err(input.error("byte 12: the flags and sections are not those of its version"));
    }
    match expected.last().map_or(0, |last| last.start.saturating_add(last.len)) {
        end if end > size => Err(truncated()),
        end if end < size => Err(input.error(format!("byte {end}: data follows the graph"))),
        _ => Ok((header, table)),
    }
}

/// The sections of a file, without their checksums.
fn plan_sections(header: &Header, with_ids: bool) -> Vec<Section> {
    let per_vertex = header.vertices.saturating_mul(8);
    let mut lengths = vec![
        (OFFSETS, per_vertex.saturating_add(8)),
        (IDS, per_vertex),
        (NEIGHBOURS, header.arcs.saturating_mul(4)),
    ];
    lengths.retain(|&(kind, _)| with_ids || kind != IDS);
    let mut next = (size_of::<Header>() + lengths.len() * size_of::<Section>()) as u64;
    let place = |(kind, len): (u32, u64)| {
        let start = next;
        next = next.saturating_add(len);
        Section { kind, checksum: 0, start, len }
    };
    lengths.into_iter().map(place).collect()
}

/// Collective.
fn verify<T: Pod>(input: &Input, section: &Section, own: &[T]) -> Result<()> {
    if extend_checksum(input.context, 0, cast_slice(own))? == section.checksum {
        return Ok(());
    }
    let (start, end) = (section.start, section.start + section.len);
    Err(input.error(format!("bytes {start} to {end}: the checksum is wrong: the file is damaged")))
}

pub fn read(input: Input) -> Result<Parsed> {
    let ((header, table), context) = (read_header(&input)?, input.context);
    let vertices = check_vertex_count(header.vertices).map_err(|cause| input.error(cause))?;
    let (offsets, neighbours) = (&table[0], &table[table.len() - 1]);
    let share = even_share(vertices + 1, context.ranks(), context.rank());
    verify(&input, offsets, &arrays::read::<u64>(input.sliced()?, offsets.start, share)?)?;
    let stored = StoredRows {
        vertices,
        arcs: header.arcs as usize,
        offsets_at: offsets.start,
        neighbours_at: neighbours.start,
    };
    let layout = stored.layout(&input)?;
    let (rows, first) = stored.read(&input, &layout)?;
    verify(&input, neighbours, &rows.items)?;
    stored.check_range(&input, &rows, first)?;
    let ids = match table.iter().find(|section| section.kind == IDS) {
        Some(section) => read_ids(&input, section, &layout)?,
        None if header.first_id.checked_add(header.vertices.saturating_sub(1)).is_some() => {
            Ids::Consecutive { first: header.first_id }
        }
        None => return Err(input.error("byte 32: the ids do not fit 64 bits")),
    };
    let declared =
        if header.flags & DIRECTED != 0 { Declared::Directed } else { Declared::BothEnds };
    Ok(Parsed { content: Content::Rows(layout, ids, rows), declared })
}

fn read_ids(input: &Input, section: &Section, layout: &Layout) -> Result<Ids> {
    // One id from the rank before shows whether they ascend across the cut.
    let (own, overlap) = (layout.own(), usize::from(layout.own().start > 0));
    let mut ids: Vec<u64> =
        arrays::read(input.sliced()?, section.start, own.start - overlap..own.end)?;
    verify(input, section, &ids[overlap..])?;
    if let Some(at) = ids.windows(2).position(|pair| pair[0] >= pair[1]) {
        let byte = section.start + 8 * (own.start - overlap + at + 1) as u64;
        return Err(input.error(format!("byte {byte}: the ids do not ascend")));
    }
    ids.drain(..overlap);
    Ok(Ids::Listed(ids))
}

pub fn write(graph: &Subject, path: &Path) -> Result<()> {
    let context = graph.context();
    let (first_id, ids) = match graph.whole().map(|whole| &whole.vertices().ids) {
        Some(Ids::Consecutive { first }) => (*first, None),
        Some(Ids::Listed(ids)) => (0, Some(&ids[..])),
        None => (0, None),
    };
    let mut header = Header {
        magic: MAGIC,
        version: VERSION,
        flags: if graph.is_directed() { DIRECTED } else { 0 },
        vertices: graph.vertex_count(),
        arcs: graph.arc_count()?,
        first_id,
        ..Header::zeroed()
    };
    let mut table = plan_sections(&header, ids.is_some());
    let contents = |section: &Section, take: Take| match section.kind {
        OFFSETS => arrays::offsets(graph, take),
        IDS => take(cast_slice(ids.unwrap_or_default())),
        _ => arrays::neighbours(graph, take),
    };
    for section in &mut table {
        let mut sum = 0;
        contents(section, &mut |bytes| extend_checksum(context, sum, bytes).map(|new| sum = new))?;
        section.checksum = sum;
    }
    header.sections = table.len() as u32;
    header.checksum = header.expected_checksum(&table);
    let mut output = Output::create(context, path)?;
    output.append_once(&[bytes_of(&header), cast_slice(&table)].concat())?;
    for section in &table {
        contents(section, &mut |bytes| arrays::append(&mut output, bytes))?;
    }
    output.finish()
}
