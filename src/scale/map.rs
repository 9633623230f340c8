//! The map: a file with each new id and its original.

use super::options::ScaleOptions;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::io::output::field::{Field, Kind};
use crate::io::output::{Output, name};
use crate::util::push_number;

/// Collective. The map, if one is asked for. The `originals` are the new ids too, if it `keeps_ids`.
pub fn create_map<'a>(
    context: &'a Context,
    options: &ScaleOptions,
    originals: Kind,
    keeps_ids: bool,
) -> Result<Option<Output<'a>>> {
    let columns = [
        Field::new("vertex", if keeps_ids { originals } else { Kind::Whole }),
        Field::new("original", originals),
    ];
    options.map.as_deref().map(name::check_result_name).transpose()?;
    options.map.as_ref().map(|map| Output::for_rows(context, map, &columns)).transpose()
}

/// Collective. Appends `new original` for each vertex of `part`, whose ids are the originals.
/// The new ids count from `first`, or else are the same.
pub fn append_map(output: &mut Output, part: &Graph, first: Option<usize>) -> Result<()> {
    let (own, directory) = (part.ranges().own(), part.vertices().directory(&[])?);
    output.append(own.len(), |local, text| {
        let vertex = Vertex::new(own.start + local);
        match first {
            Some(first) => push_number(text, (first + vertex.number()) as u64),
            None => directory.spell(vertex, text),
        }
        text.push(b' ');
        directory.spell(vertex, text);
        text.push(b'\n');
    })
}

/// Collective. Appends `new original` for each vertex of `scaled`, given its own vertices' `originals`.
pub fn append_originals(
    output: &mut Output,
    scaled: &Graph,
    source: &Graph,
    originals: &[Vertex],
) -> Result<()> {
    let (new, old) =
        (scaled.vertices().directory(&[])?, source.vertices().directory(&[originals])?);
    let first = scaled.ranges().own().start;
    output.append(originals.len(), |local, text| {
        new.spell(Vertex::new(first + local), text);
        text.push(b' ');
        old.spell(originals[local], text);
        text.push(b'\n');
    })
}
