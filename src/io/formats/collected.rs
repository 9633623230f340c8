//! The edges that a thread has collected: between numbers, between names, or between vertices.

use std::borrow::Cow;

use crate::context::Context;
use crate::error::Result;
use crate::graph::names::{self, NamePairs};
use crate::graph::numbering::{self, IdPairs, Numbered};
use crate::graph::vertex::Vertex;
use crate::io::source::{Fault, Input};
use crate::io::text::dialect::bare;
use crate::io::text::fields::{self, NotAnId};
use crate::io::text::weight::Signs;
use crate::util::memory::TryGrow;

#[derive(Default)]
pub struct Collected {
    pub ids: IdPairs,
    pub names: NamePairs,
    pub oddities: Oddities,
}

/// Edges of a format that counts its vertices.
#[derive(Default)]
pub struct Counted {
    pub pairs: Vec<[Vertex; 2]>,
    /// One for each pair, or none at all.
    pub weights: Vec<f64>,
}

impl Counted {
    #[inline]
    pub fn push(&mut self, ends: [Vertex; 2], weight: Option<f64>) -> Result<()> {
        weight.map_or(Ok(()), |weight| self.weights.try_push(weight))?;
        self.pairs.try_push(ends)
    }

    /// Collective. The number of edges in all ranks' `blocks`.
    pub fn total(context: &Context, blocks: &[Self]) -> Result<usize> {
        context.comm().sum(blocks.iter().map(|block| block.pairs.len()).sum())
    }

    /// The `blocks` of a graph of so many `vertices`, whose ids count up from `first`.
    pub fn number(context: &Context, blocks: Vec<Self>, vertices: usize, first: u64) -> Numbered {
        let (pairs, weights) = blocks.into_iter().map(|block| (block.pairs, block.weights)).unzip();
        Numbered { weights, ..Numbered::consecutive(context, pairs, vertices, first) }
    }
}

/// What was read, but may not be what the user meant.
#[derive(Default)]
pub struct Oddities {
    pub has_leading_zeros: bool,
    pub has_latin_1: bool,
    pub repeated_headers: usize,
    pub signs: Signs,
}

impl Oddities {
    /// `may_be_name` if `--ids names` applies to the format.
    #[inline]
    pub fn id(&mut self, cell: &[u8], may_be_name: bool) -> Result<u64, String> {
        self.has_leading_zeros |= fields::has_leading_zero(cell);
        fields::id(cell).map_err(|cause| {
            let helps = may_be_name
                && fields::parse_id(cell) != Err(NotAnId::Rounded)
                && !fields::is_missing_mark(cell)
                && fields::name(cell).is_ok();
            let hint = if helps { "; if the ids are names, pass --ids names" } else { "" };
            format!("the vertex id {cause}{hint}")
        })
    }

    #[inline]
    pub fn name<'a>(&mut self, cell: &'a [u8]) -> Result<Cow<'a, [u8]>, String> {
        let name = fields::name(cell)?;
        self.has_latin_1 |= matches!(name, Cow::Owned(_)) && str::from_utf8(cell).is_err();
        Ok(name)
    }

    /// Collective.
    pub fn note<'a>(input: &Input, all: impl Iterator<Item = &'a Self> + Clone) -> Result<()> {
        let zeros = all.clone().filter(|own| own.has_leading_zeros).count();
        let latin_1 = all.clone().filter(|own| own.has_latin_1).count();
        let headers = all.map(|own| own.repeated_headers).sum();
        let [zeros, latin_1, headers] = input.context.comm().sums([zeros, latin_1, headers])?;
        if zeros > 0 {
            input.note("ids with leading zeros are read as numbers, so that 007 is 7; --ids names keeps them apart");
        }
        if latin_1 > 0 {
            input.note("some text is not UTF-8, and is taken as Latin-1 (Windows-1252)");
        }
        if headers > 0 {
            input.note(format!("rows that repeat the header are skipped: {headers} in all"));
        }
        Ok(())
    }
}

/// Refuses a bare `cell` that stands for a missing value, which would become one vertex with many edges.
#[inline]
pub fn refuse_missing(cell: &[u8]) -> Result<(), String> {
    match fields::is_missing_mark(cell) {
        false => Ok(()),
        true => Err(format!(
            "{} marks a missing value; remove such rows, or if it is a name, quote it or pass --literal",
            String::from_utf8_lossy(cell)
        )),
    }
}

impl Collected {
    /// Adds the edge between two cells of the line at `at`.
    pub fn push(
        &mut self,
        has_names: bool,
        at: usize,
        [from, to]: [&[u8]; 2],
        weight: Option<f64>,
    ) -> Result<(), Fault> {
        let fault = |cause| Fault::At(at, cause);
        if has_names {
            let from = self.oddities.name(from).map_err(fault)?;
            self.names.weights.try_extend(weight)?;
            return Ok(self.names.push(&from, &self.oddities.name(to).map_err(fault)?)?);
        }
        let mut id = |cell| self.oddities.id(bare(cell), true).map_err(fault);
        let (from, to) = (id(from)?, id(to)?);
        Ok(self.ids.push_weighted([from, to], weight)?)
    }
}

/// Collective. The vertices are the ends of the `edges`, and those of the loops in `lone`.
pub fn number(
    input: &Input,
    has_names: bool,
    edges: Vec<Collected>,
    lone: Vec<Collected>,
) -> Result<Numbered> {
    Oddities::note(input, edges.iter().chain(&lone).map(|own| &own.oddities))?;
    let (kept, all) = (edges.len(), edges.into_iter().chain(lone));
    let mut numbered = match has_names {
        true => names::number(input.context, all.map(|own| own.names).collect()),
        false => numbering::number(input.context, all.map(|own| own.ids).collect()),
    }?;
    numbered.pairs.truncate(kept);
    Ok(numbered)
}
