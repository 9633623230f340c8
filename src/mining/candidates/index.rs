//! The candidates, renumbered without gaps as *values*, and the edges between them as blocks of bits.
//!
//! Pattern vertices with one label share the numbers, and their edges share a table. So the index
//! grows with the graph's edges and the pattern's distinct links, and not with the pattern's edges.

use std::ops::Range;

use super::blocks::Block;
use super::filter::{Arcs, Candidates};
use crate::error::Result;
use crate::mining::pattern::template::{MAX_VERTICES, Template, below};
use crate::mining::reader::RowReader;
use crate::mining::scheduler::Scheduler;
use crate::parallel::sort::sort;
use crate::parallel::team::chunks;
use crate::util::bits::{self, ones_of};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// The rows of a table that one thread fills at a time.
const GRAIN: usize = 1 << 13;

/// The edges of one link from the candidates of one label to those of another.
struct Table {
    /// The value of the first row.
    first: u32,
    rows: Rows<Block>,
}

/// What a table is to hold.
struct Pairing {
    labels: [u32; 2],
    link: u16,
    /// The pattern's vertices at either end.
    ends: [u64; 2],
}

pub struct Index {
    /// The vertex that each value stands for. Each label starts a word, and a gap repeats the vertex before it.
    pub vertices: Vec<u32>,
    /// For each real vertex, its candidates as a bitmap, and their number.
    pub candidates: Vec<(Vec<u64>, u32)>,
    tables: Vec<Table>,
    /// For each two vertices with an edge or an anti-edge, the number of their table.
    numbers: Vec<u16>,
}

impl Index {
    pub fn new(
        scheduler: &Scheduler,
        arcs: &Arcs,
        template: &Template,
        Candidates { lists, roles }: &Candidates,
    ) -> Result<Self> {
        let (query, team, width) = (arcs.query, arcs.query.host.team, lists.len());
        let mut all = Vec::new();
        for (u, list) in lists.iter().enumerate() {
            let is_first_role = |&v: &u32| roles[v as usize] & below(u) == 0;
            all.try_extend_uncounted(list.iter().copied().filter(is_first_role))?;
        }
        sort(team, &mut all)?;
        let (mut vertices, mut values) = (Vec::<u32>::new(), memory::zeroed::<u32>(roles.len())?);
        let mut starts = query.ranges.iter().map(|range| range.start).peekable();
        for v in all {
            let passed = std::iter::from_fn(|| starts.next_if(|&start| start <= v)).count();
            if let Some(&last) = vertices.last().filter(|_| passed > 0) {
                vertices
                    .try_extend(std::iter::repeat_n(last, vertices.len().wrapping_neg() % 64))?;
            }
            values[v as usize] = vertices.len() as u32;
            vertices.try_push(v)?;
        }
        let bitmap = |list: &Vec<u32>| {
            let mut words = bits::cleared(vertices.len())?;
            list.iter().for_each(|&v| bits::set(&mut words, values[v as usize] as usize));
            Ok((words, list.len() as u32))
        };
        let candidates = lists.iter().map(bitmap).collect::<Result<_>>()?;

        let (pairings, numbers) = pair_up(arcs, template, width);
        let fill = |reader: &RowReader, pairing: &Pairing, sources: Range<usize>| {
            let Pairing { labels, link, ends } = *pairing;
            let (mut rows, targets) = (Rows::<Block>::default(), query.range(labels[1]));
            for (value, &v) in sources.clone().zip(&vertices[sources]) {
                if roles[v as usize] & ends[0] != 0 && values[v as usize] as usize == value {
                    let [row, kinds] = reader.arcs_among(&vertices, value);
                    let neighbours = arcs.neighbours([&row, &kinds], link, &targets);
                    let found = neighbours.filter(|&w| roles[w as usize] & ends[1] != 0);
                    push_blocks(&mut rows.items, found.map(|w| values[w as usize]))?;
                }
                rows.offsets.try_push(rows.items.len())?;
            }
            Ok(rows)
        };
        let table = |pairing: &Pairing| {
            scheduler.check_in("indexing")?;
            let Range { start, end } = query.range(pairing.labels[0]);
            let [first, end] = [start, end].map(|bound| vertices.partition_point(|&v| v < bound));
            let (host, sources) = (query.host, first..end);
            let fill_part = |part| fill(&host.reader(), pairing, part);
            let parts = match scheduler.borrower() {
                None => team.try_map(chunks(sources, GRAIN), fill_part)?,
                Some(_) => vec![fill(&host.reader_between(scheduler), pairing, sources)?],
            };
            let mut parts = parts.into_iter();
            let mut rows = parts.next().unwrap_or_default();
            parts.try_for_each(|part| part.iter().try_for_each(|row| rows.push(row)))?;
            Ok(Table { first: first as u32, rows })
        };
        let tables = pairings.iter().map(table).collect::<Result<_>>()?;
        Ok(Self { vertices, candidates, tables, numbers })
    }

    /// The neighbours of `value`, a candidate of `u`, by the link to `v`. They include all that are
    /// candidates of `v`.
    #[inline(always)]
    pub fn row(&self, u: usize, value: u32, v: usize) -> &[Block] {
        let table = &self.tables[usize::from(self.numbers[u * MAX_VERTICES + v])];
        table.rows.row((value - table.first) as usize)
    }
}

/// The tables that are needed, and the number of that of each two vertices.
fn pair_up(arcs: &Arcs, template: &Template, width: usize) -> (Vec<Pairing>, Vec<u16>) {
    let (mut pairings, mut numbers) = (Vec::<Pairing>::new(), vec![0; width * MAX_VERTICES]);
    for u in 0..width {
        for v in ones_of((template.edges[u] | template.anti[u]) & below(width)) {
            let (labels, link) = ([u, v].map(|end| template.labels[end]), arcs.table.number(u, v));
            let known =
                pairings.iter().position(|known| (known.labels, known.link) == (labels, link));
            let number = known.unwrap_or(pairings.len());
            pairings.extend(known.is_none().then_some(Pairing { labels, link, ends: [0; 2] }));
            pairings[number].ends[0] |= 1 << u;
            pairings[number].ends[1] |= 1 << v;
            numbers[u * MAX_VERTICES + v] = number as u16;
        }
    }
    (pairings, numbers)
}

/// Appends the set of the ascending `values`.
#[inline]
fn push_blocks(blocks: &mut Vec<Block>, values: impl Iterator<Item = u32>) -> Result<()> {
    let mut block = Block { word: 0, bits: 0 };
    for value in values {
        if value / 64 != block.word && { block.bits } != 0 {
            blocks.try_push(block)?;
            block.bits = 0;
        }
        block = Block { word: value / 64, bits: block.bits | 1 << (value % 64) };
    }
    blocks.try_extend(({ block.bits } != 0).then_some(block))
}
