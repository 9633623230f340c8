//! LDBC Graphalytics: `X.v` lists the vertices, `X.e` the edges, and `X.properties` describes them.

use std::path::{Path, PathBuf};

use super::{Content, Declared, Parsed, edge_rows, number_rows};
use crate::comm::Reduction;
use crate::context::Context;
use crate::error::Result;
use crate::graph::ids::{Directory, Vertices};
use crate::graph::numbering::{self, IdPairs, Numbered};
use crate::graph::vertex::Vertex;
use crate::io::errors::malformed;
use crate::io::output::subject::Subject;
use crate::io::output::{Output, name};
use crate::io::source::{Fault, Input};
use crate::io::table::Description;
use crate::io::text::weight::WeightRule;
use crate::io::text::{fields, lines};
use crate::util::bits;

/// Collective. Whether rank 0 sees the file.
fn exists(context: &Context, path: &Path) -> Result<bool> {
    context.comm().any(context.rank() == 0 && path.is_file())
}

/// Collective. An `X.e` with no siblings is a plain edge list.
pub fn resembles(input: &Input) -> Result<bool> {
    let has = |extension| exists(input.context, &name::sibling(&input.path, extension));
    Ok(match name::unpacked(&input.path).extension().and_then(|extension| extension.to_str()) {
        Some("properties" | "v") => true,
        Some("e") => has("v")? || has("properties")?,
        _ => false,
    })
}

#[derive(Default)]
struct Properties {
    vertex_file: PathBuf,
    edge_file: PathBuf,
    declared: Declared,
    /// The numbers of vertices and of edges, where given.
    counts: [Option<u64>; 2],
    /// Which of an edge's properties is its weight.
    weight_at: usize,
}

fn describe(context: &Context, path: &Path) -> Result<Properties> {
    let (vertex_file, edge_file) = (name::sibling(path, "v"), name::sibling(path, "e"));
    let mut properties = Properties { vertex_file, edge_file, ..Properties::default() };
    // Files that were packed later are still listed by their plain names.
    let is_packed = name::unpacked(path) != path;
    let path = name::unpacked(path).with_extension("properties");
    if !exists(context, &path)? {
        return Ok(properties);
    }
    let input = Input::open(context, &path)?;
    let entries = input.head_rows().filter_map(|line| {
        let text = String::from_utf8_lossy(line.text);
        let (key, value) = text.split_once(['=', ':'])?;
        Some((line.number, key.trim().strip_prefix("graph.")?.to_owned(), value.trim().to_owned()))
    });
    let mut entries: Vec<_> = entries.collect();
    // One file may describe several graphs. The one that it is named after wins.
    let own_prefix = format!("{}.", path.file_stem().unwrap_or_default().to_string_lossy());
    let named = entries.iter().any(|entry| entry.1.starts_with(&own_prefix));
    entries.retain(|entry| !named || entry.1.starts_with(&own_prefix));
    if entries.is_empty() {
        return Err(input.error("it has no 'graph.NAME.…' keys"));
    }
    for (line, key, value) in &entries {
        let count =
            || fields::id(value.as_bytes()).map(Some).map_err(|cause| input.error_at(*line, cause));
        match key.rsplit('.').take(2).collect::<Vec<_>>()[..] {
            ["vertex-file", ..] if !is_packed => {
                properties.vertex_file = path.with_file_name(value)
            }
            ["edge-file", ..] if !is_packed => properties.edge_file = path.with_file_name(value),
            ["vertices", "meta"] => properties.counts[0] = count()?,
            ["edges", "meta"] => properties.counts[1] = count()?,
            ["names", "edge-properties"] => {
                let is_weight = |name: &str| name.trim() == "weight";
                properties.weight_at = value.split(',').position(is_weight).unwrap_or(0);
            }
            ["directed", ..] => {
                properties.declared = match value.to_lowercase().as_str() {
                    "true" => Declared::Directed,
                    "false" => Declared::Undirected,
                    _ => return Err(input.error_at(*line, "directed must be true or false")),
                }
            }
            _ => {}
        }
    }
    Ok(properties)
}

pub fn read(input: Input, rule: Option<WeightRule>) -> Result<Parsed> {
    let context = input.context;
    let Properties { vertex_file, edge_file, declared, counts, weight_at } =
        describe(context, &input.path)?;
    let weights = rule.map(|rule| (2 + weight_at, rule));
    let mut vertices = Input::open(context, &vertex_file)?;
    let listed = vertices.scan(vertices.first_line(), |loops: &mut IdPairs, chunk| {
        for (at, line) in lines::chunk_lines(chunk).filter(|(_, line)| !lines::is_comment(line)) {
            if let Some(word) = lines::words(line).next() {
                let id = fields::vertex_id(word).map_err(|cause| Fault::At(at, cause))?;
                loops.push(id, id)?;
            }
        }
        Ok(())
    })?;
    let (edges, has_weights) = scan_edges(context, &edge_file, weights, None)?;
    let files = [(&listed.states, &vertex_file), (&edges, &edge_file)];
    for ((blocks, path), promised) in files.into_iter().zip(counts) {
        let found = context.comm().sum(blocks.iter().map(IdPairs::count).sum())? as u64;
        if let Some(promised) = promised.filter(|&promised| promised != found) {
            let cause = format!("it has {found} lines, but the properties promise {promised}");
            return Err(malformed(path, cause));
        }
    }
    let edge_blocks = edges.len();
    let mut numbered =
        numbering::number(context, edges.into_iter().chain(listed.states).collect())?;
    let listed = numbered.pairs.split_off(edge_blocks.min(numbered.pairs.len()));
    if let Some(vertex) = first_unlisted(context, &numbered, &listed)? {
        let Numbered { ids, holders: ranges, .. } = numbered;
        let id = Vertices::new(context, ranges, ids).id_of(vertex)?;
        let cause = format!("the vertex {id} is not in {}", vertex_file.display());
        scan_edges(context, &edge_file, None, Some((id, &cause)))?;
        return Err(malformed(&edge_file, cause));
    }
    Ok(Parsed::new(Content::Pairs(numbered), declared).weighted(has_weights || rule.is_some()))
}

/// Collective. The edges and whether they have weights; or an error with the given cause at the first line that names `refused`.
fn scan_edges(
    context: &Context,
    path: &Path,
    weights: Option<(usize, WeightRule)>,
    refused: Option<(u64, &str)>,
) -> Result<(Vec<IdPairs>, bool)> {
    let mut input = Input::open(context, path)?;
    let table = Description { weights, ..Description::plain(input.first_line()) };
    let scanned = input.scan(table.start, |pairs: &mut IdPairs, chunk| {
        number_rows::for_each_pair(chunk, &table, None, |at, ends, weight| match refused {
            Some((id, cause)) if ends.contains(&id) => Err(Fault::At(at, cause.into())),
            _ => Ok(pairs.push_weighted(ends, weight)?),
        })
    })?;
    let first = input.head_rows().next();
    Ok((scanned.states, first.is_some_and(|line| lines::words(line.text).count() > 2)))
}

/// Collective. The smallest vertex that only the edges name.
fn first_unlisted(
    context: &Context,
    numbered: &Numbered,
    listed: &[Vec<[Vertex; 2]>],
) -> Result<Option<Vertex>> {
    let vertices = numbered.holders.vertices();
    let mut present = bits::cleared(vertices)?;
    listed.iter().flatten().for_each(|&[vertex, _]| bits::set(&mut present, vertex.number()));
    context.comm().reduce(&mut present, Reduction::Or)?;
    Ok(bits::zeros_in(&present, 0..vertices).next().map(Vertex::new))
}

pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let create = |path: &Path| Output::create(graph.context(), path);
    let (mut edges, mut vertices) = (create(path)?, create(&name::sibling(path, "v"))?);
    // Its ids are numbers, which for a graph of names are their places.
    let directory =
        if graph.has_names() { Directory::Consecutive { first: 0 } } else { graph.directory()? };
    edge_rows::append(graph, &directory, false, &mut edges)?;
    let own = graph.own_vertices();
    vertices.append(own.len(), |local, text| {
        directory.spell(Vertex::new(own.start + local), text);
        text.push(b'\n');
    })?;
    let (plain, packing) = (name::unpacked(path), name::packing_suffix(path));
    let name = plain.file_stem().unwrap_or_default().to_string_lossy();
    let key = format!("graph.{}", name.replace(['=', ':', ' '], "-"));
    let (directed, n, m) = (graph.is_directed(), graph.vertex_count(), graph.edge_count()?);
    let mut text = format!(
        "{key}.vertex-file = {name}.v{packing}\n{key}.edge-file = {name}.e{packing}\n{key}.directed = {directed}\n\
         {key}.meta.vertices = {n}\n{key}.meta.edges = {m}\n"
    );
    if graph.weights().is_some() {
        text +=
            &format!("{key}.edge-properties.names = weight\n{key}.edge-properties.types = real\n");
    }
    let mut properties = create(&plain.with_extension("properties"))?;
    properties.append_once(text.as_bytes())?;
    Ok(vec![edges, vertices, properties])
}
