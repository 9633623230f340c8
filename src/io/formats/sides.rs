//! Bipartite graphs, whose sources and targets are different things even where their ids are equal.
//! Each vertex of one is named by its side and its own id, as in `movieId:1`.

use std::sync::atomic::Ordering::Relaxed;

use crate::context::Context;
use crate::error::{Result, error};
use crate::graph::edge_labelling::LabelledEdges;
use crate::graph::halo::Halo;
use crate::graph::ids::Vertices;
use crate::graph::names::{self, NamePairs};
use crate::graph::numbering::Numbered;
use crate::graph::vertex::Vertex;
use crate::io::options::ReadOptions;
use crate::io::table::column_names;
use crate::util::memory::{self, TryGrow};
use crate::util::push_number;

/// Whether the sources and the targets of a file are the same things.
pub enum Sides {
    Same,
    /// The header has these names for them, which may mean different things. That matters only if
    /// an id occurs on both sides. The text tells how to say that they are the same things.
    InDoubt([String; 2], &'static str),
    /// They are different things, with these names.
    Apart([String; 2]),
    /// Likewise, and the reader has already set them apart: it has added this to each target's id.
    Shifted(u64),
}

/// Columns that are named for one of these and one of the [`PEOPLE`] hold different things.
const ITEMS: &str =
    "item movie film product book isbn song track artist album game business course";
const PEOPLE: &str = "user customer member student buyer reviewer visitor";
const PLAIN_NAMES: [&str; 2] = ["source", "target"];

impl Sides {
    /// Those of a table with these `ends`, whose cells may be `numbers`.
    pub fn of_table(
        header: &[String],
        ends: [usize; 2],
        numbers: bool,
        options: &ReadOptions,
    ) -> Self {
        let names = ends.map(|end| header.get(end).cloned().unwrap_or_default());
        let spaces = names.each_ref().map(|name| id_space(name));
        if spaces[0] != spaces[1] {
            return Self::apart([0, 1].map(|side| spaces[side].unwrap_or(PLAIN_NAMES[side])));
        } else if options.bipartite {
            let is_named =
                !column_names::only_count(header) && column_names::neo4j_tag(&names[0]).is_none();
            return Self::apart(if is_named { [&names[0], &names[1]] } else { PLAIN_NAMES });
        }
        let [is_item, is_person] =
            [ITEMS, PEOPLE].map(|list| names.each_ref().map(|name| mentions(name, list)));
        let has_one_item = is_item[0] != is_item[1];
        if !numbers || column_names::only_count(header) {
            Self::Same
        } else if has_one_item && is_person[usize::from(is_item[0])] {
            Self::InDoubt(names, "rename them source and target")
        } else if options.columns.is_none()
            && (has_one_item || !column_names::are_related(&names[0], &names[1]))
        {
            Self::InDoubt(names, "name both with --columns")
        } else {
            Self::Same
        }
    }

    /// No name of a side holds a colon, so that two vertices cannot get one name.
    fn apart(names: [&str; 2]) -> Self {
        let names = names.map(|name| name.replace(|letter: char| !letter.is_alphanumeric(), "_"));
        let are_usable =
            names[0] != names[1] && names.iter().all(|name| (1..=64).contains(&name.len()));
        Self::Apart(if are_usable { names } else { PLAIN_NAMES.map(Into::into) })
    }

    pub fn are_apart(&self) -> bool {
        matches!(self, Self::Apart(_) | Self::Shifted(_))
    }

    /// Collective. The pairs between the vertices that the file means. The `labelled` edges follow.
    pub fn settle(
        self,
        context: &Context,
        numbered: Numbered,
        labelled: &mut [LabelledEdges],
        is_bipartite: bool,
    ) -> Result<Numbered> {
        let plain = PLAIN_NAMES.map(Into::into);
        match self {
            Self::Apart(names) => split(context, numbered, labelled, names, None),
            Self::Shifted(shift) if is_bipartite => {
                split(context, numbered, labelled, plain, Some(shift))
            }
            Self::Same if is_bipartite => split(context, numbered, labelled, plain, None),
            Self::InDoubt([source, target], remedy) if overlap(context, &numbered)? => Err(error!(
                Input,
                "the columns '{source}' and '{target}' have ids in common; pass --bipartite if they are different things, and if not, {remedy}"
            )),
            _ => Ok(numbered),
        }
    }
}

/// The id space that Neo4j names in `:START_ID(Person)`.
fn id_space(name: &str) -> Option<&str> {
    let (_, rest) = name.split_once(":START_ID(").or(name.split_once(":END_ID("))?;
    rest.split(')').next()
}

/// Whether a column's name has one of the words in a `list`, alone or as in `userid`.
fn mentions(name: &str, list: &str) -> bool {
    let is_listed =
        |word: &String| list.split(' ').any(|listed| listed == word.trim_end_matches("id"));
    column_names::words(name).iter().any(is_listed)
}

/// Collective. The vertices that this rank holds or has read, and for each, 1 if it is a source and
/// then 1 if it is a target in this rank's pairs.
fn uses(context: &Context, numbered: &Numbered) -> Result<(Halo, Vec<u8>)> {
    let ends: Vec<_> = numbered.pairs.iter().map(|pairs| pairs.as_flattened()).collect();
    let halo = Halo::new(context, &numbered.holders, &ends)?;
    let mut uses = memory::zeroed(2 * halo.known())?;
    let shared = memory::atomic_u8(&mut uses);
    context.team().for_each(&ends, |ends| {
        for (at, &end) in ends.iter().enumerate() {
            let mark = &shared[2 * halo.index(end) + at % 2];
            // Reading first keeps the cache line shared between the threads.
            if mark.load(Relaxed) == 0 {
                mark.store(1, Relaxed);
            }
        }
    });
    Ok((halo, uses))
}

/// Collective. Whether every source is below every target, as when the ids of items start after the users'.
fn sources_come_first(context: &Context, numbered: &Numbered) -> Result<bool> {
    let none = [Vertex::new(0), Vertex::NONE];
    let widen = |[last, first]: [Vertex; 2], [source, target]: [Vertex; 2]| {
        [last.max(source), first.min(target)]
    };
    let bounds =
        context.team().map(&numbered.pairs, |pairs| pairs.iter().copied().fold(none, widen));
    let bounds = context.comm().all_gather(bounds.into_iter().fold(none, widen))?;
    let [last_source, first_target] = bounds.into_iter().fold(none, widen);
    Ok(last_source < first_target)
}

/// Collective. Whether any vertex is both a source and a target.
fn overlap(context: &Context, numbered: &Numbered) -> Result<bool> {
    if sources_come_first(context, numbered)? {
        return Ok(false);
    }
    let (halo, uses) = uses(context, numbered)?;
    // Each half of a word counts the ranks that use the vertex on one side.
    let halves = |uses: &[u8]| u64::from(uses[0]) << 32 | u64::from(uses[1]);
    let mut counts = memory::collect(uses.chunks(2).map(halves))?;
    halo.push_sums(context, &mut counts)?;
    context.comm().any(counts[halo.own()].iter().any(|&count| count >> 32 > 0 && count as u32 > 0))
}

/// Collective. Gives each vertex a name for each side on which it occurs.
fn split(
    context: &Context,
    numbered: Numbered,
    labelled: &mut [LabelledEdges],
    sides: [String; 2],
    shift: Option<u64>,
) -> Result<Numbered> {
    let (halo, mut uses) = uses(context, &numbered)?;
    let Numbered { mut pairs, weights, ids, holders } = numbered;
    let (known, old) = (halo.vertices(context.team())?, Vertices::new(context, holders, ids));
    let directory = old.directory(&[&known])?;
    if let Some(shift) = shift {
        // A format that counts its vertices may have isolated ones.
        halo.own().for_each(|at| uses[2 * at + usize::from(directory.id(known[at]) > shift)] = 1);
    }
    let (mut loops, mut used, mut name) = (NamePairs::default(), Vec::new(), Vec::new());
    for at in (0..uses.len()).filter(|&at| uses[at] == 1) {
        let (vertex, side) = (known[at / 2], at % 2);
        name.clear();
        name.extend(sides[side].bytes().chain(*b":"));
        match directory.name(vertex) {
            Some(own) => name.extend(own.bytes()),
            None => push_number(&mut name, directory.id(vertex) - side as u64 * shift.unwrap_or(0)),
        }
        loops.push(&name, &name)?;
        used.try_push(at)?;
    }
    let named = names::number(context, vec![loops])?;
    let mut renamed = memory::zeroed::<Vertex>(uses.len())?;
    used.into_iter().zip(&named.pairs[0]).for_each(|(at, &[vertex, _])| renamed[at] = vertex);
    let blocks = pairs.iter_mut().chain(labelled.iter_mut().map(|edges| &mut edges.ends));
    context.team().for_each(blocks.collect::<Vec<_>>(), |pairs| {
        for pair in pairs {
            *pair = [0, 1].map(|side| renamed[2 * halo.index(pair[side]) + side]);
        }
    });
    Ok(Numbered { pairs, weights, ..named })
}
