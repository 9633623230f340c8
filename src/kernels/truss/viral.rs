//! The two reports of `purlin-viral`. Here k counts the triangles on an edge: it is K - 2.

use std::ops::RangeInclusive;
use std::path::Path;

use super::options::TrussOptions;
use super::{Groups, Influencers, Truss};
use crate::error::{Result, ensure};
use crate::exchange::members::{members_of, run_of};
use crate::graph::Graph;
use crate::io::output::Output;
use crate::util::memory;

/// Collective. Task 1: writes whether a truss exists for each of `ks`, and if `verbose`, its groups.
///
/// ```
/// use purlin::{Context, Graph, viral};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let path = std::env::temp_dir().join(format!("trusses-{}.txt", std::process::id()));
/// viral::write_trusses(&graph, 1..=2, false, &path)?;
/// assert_eq!(std::fs::read_to_string(&path).unwrap(), "1 0\n");
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) if `ks` is empty, [`Io`](crate::ErrorKind::Io) if the file cannot be
/// written, and as for [`Truss::new`].
pub fn write_trusses(
    graph: &Graph,
    ks: RangeInclusive<u32>,
    verbose: bool,
    path: &Path,
) -> Result<()> {
    let context = graph.context();
    context.together(|| {
        ensure!(!ks.is_empty(), Argument, "startk is {}, which is above endk", ks.start());
        let bounds = u64::from(*ks.start()) << 32 | u64::from(*ks.end());
        context.comm().require_same("the range of k", bounds)?;
        context.comm().require_same("verbose", verbose.into())?;
        let mut output = Output::create(context, path)?;
        let mut truss = Truss::new(graph, &TrussOptions::default())?;
        let mut existing = 0;
        for k in ks.clone() {
            truss.peel(u64::from(k) + 2)?;
            if truss.edge_count() == 0 {
                break;
            }
            existing += 1;
            if verbose {
                let groups = truss.groups()?;
                output.append_once(format!("1\n{}\n", groups.count()).as_bytes())?;
                groups.table()?.append_to(&mut output)?;
            }
        }
        let (written, all) = (if verbose { existing } else { 0 }, ks.count());
        output.append(if context.rank() == 0 { all - written } else { 0 }, |at, text| {
            text.push(if written + at < existing { b'1' } else { b'0' });
            text.push(if verbose || at + 1 == all { b'\n' } else { b' ' });
        })?;
        output.finish()
    })
}

/// Collective. Task 2: writes the influencers of the truss for `k`, and if `verbose`, the vertices
/// of the groups that each touches.
///
/// ```
/// use purlin::{Context, Graph, viral};
///
/// let two_triangles = [[1, 2], [2, 3], [1, 3], [3, 5], [5, 7], [7, 8], [8, 9], [7, 9]];
/// let graph = Graph::from_edges(&Context::alone(1)?, &two_triangles, false)?;
/// let path = std::env::temp_dir().join(format!("influencers-{}.txt", std::process::id()));
/// viral::write_influencers(&graph, 1, 2, false, &path)?;
/// assert_eq!(std::fs::read_to_string(&path).unwrap(), "1\n5\n");
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Io`](crate::ErrorKind::Io) if the file cannot be written, and as for [`Truss::new`].
pub fn write_influencers(
    graph: &Graph,
    k: u32,
    min_groups: u64,
    verbose: bool,
    path: &Path,
) -> Result<()> {
    let context = graph.context();
    context.together(|| {
        context.comm().require_same("verbose", verbose.into())?;
        let mut output = Output::create(context, path)?;
        let mut truss = Truss::new(graph, &TrussOptions::default())?;
        truss.peel(u64::from(k) + 2)?;
        let groups = truss.groups()?;
        drop(truss);
        let influencers = groups.influencers(min_groups)?;
        output.append_once(format!("{}\n", influencers.count()).as_bytes())?;
        if verbose {
            append_with_members(&groups, &influencers, &mut output)?;
        } else {
            let (vertices, directory) = (&influencers.vertices, graph.vertices().directory(&[])?);
            let (before, all) = context.comm().prefix_sum(vertices.len())?;
            output.append(vertices.len(), |at, text| {
                directory.spell(vertices[at], text);
                text.push(if before + at + 1 == all { b'\n' } else { b' ' });
            })?;
        }
        output.finish()
    })
}

fn append_with_members(
    groups: &Groups,
    influencers: &Influencers,
    output: &mut Output,
) -> Result<()> {
    let Influencers { vertices, touched, .. } = influencers;
    let members = members_of(&groups.graph, &groups.labels, &touched.items)?;
    let named = memory::collect(members.iter().map(|&[_, member]| member))?;
    let directory = groups.graph.vertices().directory(&[&named])?;
    output.append(vertices.len(), |at, text| {
        directory.spell(vertices[at], text);
        text.push(b'\n');
        for &group in touched.row(at) {
            for &[_, member] in run_of(&members, group, |pair| pair[0]) {
                directory.spell(member, text);
                text.push(b' ');
            }
        }
        text.pop_if(|last| *last == b' ');
        text.push(b'\n');
    })
}
