//! `.purlin`: a header, a table of sections, and the sections, each with a CRC-32.
//! docs/formats.md gives it byte by byte. Every version that was ever written must stay readable.

mod section;
mod tags;
mod texts;

use std::ops::Range;
use std::path::Path;

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice, pod_read_unaligned};

use super::arrays::{self, StoredRows, Take};
use super::{Content, Declared, Own, Parsed};
use crate::error::Result;
use crate::graph::ids::Ids;
use crate::graph::numbering::check_vertex_count;
use crate::graph::ranges::Ranges;
use crate::graph::stored_copy::StoredCopy;
use crate::graph::vertex_weights::MAX_VERTEX_WEIGHT;
use crate::graph::weights::{Stored, Weights};
use crate::io::output::Output;
use crate::io::output::subject::{Detail, Subject};
use crate::io::source::Input;
use crate::io::text::weight::WeightRule;
use crate::util::memory;
use section::{Section, extend_checksum};

const MAGIC: [u8; 8] = *b"\x89PURLIN\n";
/// Version 2 adds the sections of names and labels, version 3 those of weights, and version 4
/// those of edge labels. A graph is written in the first version that holds it.
const VERSION: u32 = 4;
const DIRECTED: u32 = 1;

const OFFSETS: u32 = 1;
const IDS: u32 = 2;
const NEIGHBOURS: u32 = 3;
const NAME_OFFSETS: u32 = 4;
const NAME_TEXT: u32 = 5;
const LABELS: u32 = 6;
const LABEL_TEXT: u32 = 7;
const BYTE_WEIGHTS: u32 = 8;
const WHOLE_WEIGHTS: u32 = 9;
const REAL_WEIGHTS: u32 = 10;
const VERTEX_WEIGHTS: u32 = 11;
const EDGE_LABELS: u32 = 12;
const EDGE_LABEL_TEXT: u32 = 13;
/// The sections of edge weights, of which a file has at most one, and the bytes of a weight in each.
const WEIGHTS: [(u32, u64); 3] = [(BYTE_WEIGHTS, 1), (WHOLE_WEIGHTS, 4), (REAL_WEIGHTS, 8)];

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

impl Header {
    fn expected_checksum(mut self, table: &[Section]) -> u32 {
        self.checksum = 0;
        crc32fast::hash(&[bytes_of(&self), cast_slice(table)].concat())
    }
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
    if table.len() < header.sections as usize && header.sections <= EDGE_LABEL_TEXT {
        return Err(truncated());
    }
    if header.checksum != header.expected_checksum(&table) {
        return Err(input.error("byte 44: the header's checksum is wrong: the file is damaged"));
    }
    let expected = plan_sections(&header, |kind| find(&table, kind).map(|section| section.len));
    let place = |section: &Section| (section.kind, section.start, section.len);
    if header.version < first_version(&table)
        || header.flags & !DIRECTED != 0
        || !table.iter().map(place).eq(expected.iter().map(place))
        || find(&table, EDGE_LABELS).is_some_and(|own| own.len % tags::BYTES != 0)
    {
        return Err(input.error("byte 12: the flags and sections are not those of its version"));
    }
    match expected.last().map_or(0, |last| last.start.saturating_add(last.len)) {
        end if end > size => Err(truncated()),
        end if end < size => Err(input.error(format!("byte {end}: data follows the graph"))),
        _ => Ok((header, table)),
    }
}

fn find(table: &[Section], kind: u32) -> Option<&Section> {
    table.iter().find(|section| section.kind == kind)
}

/// The first version that has all the sections of a `table`.
fn first_version(table: &[Section]) -> u32 {
    match table.iter().map(|section| section.kind).max() {
        Some(EDGE_LABELS..) => 4,
        Some(BYTE_WEIGHTS..) => 3,
        Some(NAME_OFFSETS..) => 2,
        _ => 1,
    }
}

/// The sections of a file, without their checksums. `extra` gives the length of each optional kind
/// that the file has. That length is used only where the header does not imply it.
fn plan_sections(header: &Header, extra: impl Fn(u32) -> Option<u64>) -> Vec<Section> {
    let (per_vertex, has) = (header.vertices.saturating_mul(8), |kind| extra(kind).is_some());
    let mut lengths = vec![(OFFSETS, per_vertex.saturating_add(8))];
    lengths.extend((has(IDS) && !has(NAME_TEXT)).then_some((IDS, per_vertex)));
    lengths.push((NEIGHBOURS, header.arcs.saturating_mul(4)));
    if let Some(text) = extra(NAME_TEXT) {
        lengths.extend([(NAME_OFFSETS, per_vertex.saturating_add(8)), (NAME_TEXT, text)]);
    }
    if let Some(text) = extra(LABEL_TEXT) {
        lengths.extend([(LABELS, per_vertex / 2), (LABEL_TEXT, text)]);
    }
    let weights = WEIGHTS.into_iter().find(|&(kind, _)| has(kind));
    lengths.extend(weights.map(|(kind, bytes)| (kind, header.arcs.saturating_mul(bytes))));
    lengths.extend(has(VERTEX_WEIGHTS).then_some((VERTEX_WEIGHTS, per_vertex / 2)));
    if let (Some(tags), Some(text)) = (extra(EDGE_LABELS), extra(EDGE_LABEL_TEXT)) {
        lengths.extend([(EDGE_LABELS, tags), (EDGE_LABEL_TEXT, text)]);
    }
    let mut next = (size_of::<Header>() + lengths.len() * size_of::<Section>()) as u64;
    let place = |(kind, len): (u32, u64)| {
        let start = next;
        next = next.saturating_add(len);
        Section { kind, checksum: 0, start, len }
    };
    lengths.into_iter().map(place).collect()
}

pub fn read(input: Input, rule: Option<WeightRule>) -> Result<Parsed> {
    let (header, table) = read_header(&input)?;
    let vertices = check_vertex_count(header.vertices).map_err(|cause| input.error(cause))?;
    let section = |kind| find(&table, kind).expect("the header has been checked");
    let (offsets, neighbours) = (section(OFFSETS), section(NEIGHBOURS));
    offsets.verify_evenly(&input)?;
    let stored = StoredRows {
        vertices,
        arcs: header.arcs as usize,
        offsets_at: offsets.start,
        narrow: false,
        neighbours_at: neighbours.start,
    };
    let ranges = stored.ranges(&input)?;
    let (rows, first) = stored.read::<u32>(&input, &ranges)?;
    neighbours.verify(&input, &rows.items)?;
    let rows = stored.checked::<u32>(&input, rows, first)?;
    let ids = match find(&table, IDS) {
        Some(section) => read_ids(&input, section, &ranges)?,
        None if find(&table, NAME_TEXT).is_some() => {
            Ids::Named(texts::read_names(&input, [NAME_OFFSETS, NAME_TEXT].map(section), &ranges)?)
        }
        None if header.first_id.checked_add(header.vertices.saturating_sub(1)).is_some() => {
            Ids::Consecutive { first: header.first_id }
        }
        None => return Err(input.error("byte 32: the ids do not fit 64 bits")),
    };
    let labels = find(&table, LABELS)
        .map(|codes| texts::read_labels(&input, [codes, section(LABEL_TEXT)], &ranges));
    let labels = labels.transpose()?;
    let declared =
        if header.flags & DIRECTED != 0 { Declared::Directed } else { Declared::BothEnds };
    let arcs = first..first + rows.items.len();
    let of_weights = WEIGHTS.iter().find_map(|&(kind, _)| find(&table, kind));
    let weights = of_weights.zip(rule).map(|(section, rule)| match section.kind {
        BYTE_WEIGHTS => read_weights::<u8>(&input, section, arcs, rule),
        WHOLE_WEIGHTS => read_weights::<u32>(&input, section, arcs, rule),
        _ => read_weights::<f64>(&input, section, arcs, rule),
    });
    let weights = weights.transpose()?;
    let vertex_weights = find(&table, VERTEX_WEIGHTS).filter(|_| rule.is_some());
    let vertex_weights =
        vertex_weights.map(|section| read_vertex_weights(&input, section, &ranges));
    let own =
        Own { vertex_weights: vertex_weights.transpose()?, ranges, ids, rows, weights, labels };
    let parsed = Parsed::new(Content::Rows(own), declared).weighted(of_weights.is_some());
    let edge_labels = find(&table, EDGE_LABELS)
        .map(|own| tags::read(&input, [own, section(EDGE_LABEL_TEXT)], vertices));
    let has_vertex_weights = find(&table, VERTEX_WEIGHTS).is_some();
    let stored_copy = StoredCopy::of(&input.path, stored.arcs, [offsets.start, neighbours.start]);
    Ok(Parsed { has_vertex_weights, edge_labels: edge_labels.transpose()?, stored_copy, ..parsed })
}

/// Collective.
fn read_weights<T: Pod + Sync + Into<f64>>(
    input: &Input,
    section: &Section,
    arcs: Range<usize>,
    rule: WeightRule,
) -> Result<Weights> {
    let own: Vec<T> = section.read(input, arcs.clone())?;
    let byte = |at: usize| section.start + ((arcs.start + at) * size_of::<T>()) as u64;
    arrays::weights(input, &own, rule, |&weight| weight.into(), byte)
}

/// Collective.
fn read_vertex_weights(input: &Input, section: &Section, ranges: &Ranges) -> Result<Vec<u32>> {
    let own: Vec<u32> = section.read(input, ranges.own())?;
    if let Some(at) = own.iter().position(|&weight| u64::from(weight) > MAX_VERTEX_WEIGHT) {
        let byte = section.start + 4 * (ranges.own().start + at) as u64;
        let cause = format!("byte {byte}: the vertex weight is above {MAX_VERTEX_WEIGHT}");
        return Err(input.error(cause));
    }
    Ok(own)
}

fn read_ids(input: &Input, section: &Section, ranges: &Ranges) -> Result<Ids> {
    // One id from the rank before shows whether they ascend across the cut.
    let (own, overlap) = (ranges.own(), usize::from(ranges.own().start > 0));
    let mut ids: Vec<u64> = arrays::read(input, section.start, own.start - overlap..own.end)?;
    section.verify(input, &ids[overlap..])?;
    if let Some(at) = ids.windows(2).position(|pair| pair[0] >= pair[1]) {
        let byte = section.start + 8 * (own.start - overlap + at + 1) as u64;
        return Err(input.error(format!("byte {byte}: the ids do not ascend")));
    }
    ids.drain(..overlap);
    Ok(Ids::Listed(ids))
}

/// Its kind, and this rank's bytes of it.
fn weight_section(weights: &Weights) -> (u32, &[u8]) {
    match &weights.stored {
        Stored::Bytes(own) => (BYTE_WEIGHTS, own),
        Stored::Whole(own) => (WHOLE_WEIGHTS, cast_slice(own)),
        Stored::Real(own) => (REAL_WEIGHTS, cast_slice(own)),
    }
}

/// Collective. The length of the section of edge labels.
fn tag_bytes(graph: &Subject) -> Result<u64> {
    let mut own = 0;
    graph
        .for_each(&mut |first, rows| graph.slab_tags(first, rows).map(|tags| own += tags.len()))?;
    Ok(graph.context().comm().sum(own)? as u64 * tags::BYTES)
}

pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let context = graph.context();
    let (first_id, ids) = match graph.whole().map(|whole| &whole.vertices().ids) {
        Some(Ids::Consecutive { first }) => (*first, None),
        Some(Ids::Listed(ids)) => (0, Some(&ids[..])),
        Some(Ids::Named(_)) | None => (0, None),
    };
    let names = graph.whole().and_then(|whole| whole.vertices().names());
    let labels = graph.carrier().and_then(|carrier| carrier.labels());
    let (names_before, name_bytes) =
        context.comm().prefix_sum(names.map_or(0, |names| names.items.len()))?;
    let edge_labels = graph.carrier().and_then(|carrier| carrier.edge_labels());
    let [label_text, edge_label_text] =
        [labels.map(|own| &own.names), edge_labels.map(|own| &own.names)].map(|names| {
            String::from_iter(names.into_iter().flatten().flat_map(|name| [name, "\n"]))
        });
    let tag_bytes = edge_labels.map(|_| tag_bytes(graph)).transpose()?;
    let vertex_weights = graph.carrier().and_then(|carrier| carrier.vertex_weights());
    let mut header = Header {
        magic: MAGIC,
        flags: if graph.is_directed() { DIRECTED } else { 0 },
        vertices: graph.vertex_count(),
        arcs: graph.arc_count()?,
        first_id,
        ..Header::zeroed()
    };
    let mut table = plan_sections(&header, |kind| match kind {
        IDS => ids.map(|_| 0),
        NAME_TEXT => names.map(|_| name_bytes as u64),
        LABEL_TEXT => labels.map(|_| label_text.len() as u64),
        VERTEX_WEIGHTS => vertex_weights.map(|_| 0),
        EDGE_LABELS => tag_bytes,
        EDGE_LABEL_TEXT => edge_labels.map(|_| edge_label_text.len() as u64),
        _ => graph.weights().filter(|own| weight_section(own).0 == kind).map(|_| 0),
    });
    let vertex_values = |own: &[u32], take: Take| {
        graph.for_each_beside_edges(Detail::Lengths, &mut |first, rows, _| {
            take(cast_slice(&graph.slab_values(first, rows, own)?))
        })
    };
    let contents = |section: &Section, take: Take| match section.kind {
        OFFSETS => arrays::offsets(graph, take),
        IDS => take(cast_slice(ids.unwrap_or_default())),
        NEIGHBOURS => arrays::neighbours(graph, take),
        NAME_OFFSETS => {
            let skipped = usize::from(context.rank() > 0);
            let own = names.map_or(&[][..], |names| &names.offsets[skipped..]);
            take(cast_slice(&memory::collect(own.iter().map(|offset| names_before + offset))?))
        }
        NAME_TEXT => take(names.map_or(&[], |names| &names.items)),
        LABELS => vertex_values(labels.map_or(&[], |labels| &labels.own), take),
        LABEL_TEXT => take(if context.rank() == 0 { label_text.as_bytes() } else { &[] }),
        VERTEX_WEIGHTS => vertex_values(vertex_weights.unwrap_or_default(), take),
        EDGE_LABELS => graph.for_each(&mut |first, rows| {
            let tags = graph.slab_tags(first, rows)?;
            take(cast_slice(&memory::collect(tags.iter().map(|tag| tag.words()))?))
        }),
        EDGE_LABEL_TEXT => take(if context.rank() == 0 { edge_label_text.as_bytes() } else { &[] }),
        _ => graph.for_each(&mut |first, rows| {
            let weights = graph.slab_weights(first, rows)?;
            take(weights.as_deref().map_or(&[], |own| weight_section(own).1))
        }),
    };
    for section in &mut table {
        let mut sum = 0;
        contents(section, &mut |bytes| extend_checksum(context, sum, bytes).map(|new| sum = new))?;
        section.checksum = sum;
    }
    (header.version, header.sections) = (first_version(&table), table.len() as u32);
    header.checksum = header.expected_checksum(&table);
    let mut output = Output::create(context, path)?;
    output.append_once(&[bytes_of(&header), cast_slice(&table)].concat())?;
    for section in &table {
        contents(section, &mut |bytes| arrays::append(&mut output, bytes))?;
    }
    Ok(vec![output])
}
