//! Patterns: small graphs to look for.

mod parse;
pub(super) mod shape;

use std::collections::BTreeSet;
use std::fmt;

use crate::error::{Result, ensure};
use shape::{ANY, MAX_SIZE, Shape, first};

/// The most vertices of the motifs that can be generated.
const MAX_MOTIF: usize = 7;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// Its labels are positions in the pattern's list of them.
    Small(Box<Shape>),
    /// Too large for a shape.
    Clique(usize),
    Star {
        size: usize,
        induced: bool,
    },
}

/// A connected graph to look for, maybe with labels, anti-edges and anti-vertices.
///
/// It is parsed from a name (`triangle`, `diamond`, `house`, `K-clique`, `K-cycle`, `K-path`,
/// `K-star`), or from terms joined by commas: `0-1` an edge, `0~2` an anti-edge, `0=3` a label.
/// A vertex with only anti-edges is an anti-vertex: its anti-neighbours must have no common
/// neighbour outside the match. Cliques and stars may have any size, and others 12 vertices.
///
/// ```
/// let open_wedge: purlin::Pattern = "3-path".parse::<purlin::Pattern>()?.induced();
/// assert_eq!(open_wedge.canonical().to_string(), "0-1,0-2,1~2");
/// assert_eq!(open_wedge.automorphisms(), Some(2));
/// # Ok::<(), purlin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub(super) form: Form,
    /// Ascending, and all in use.
    pub(super) labels: Vec<String>,
}

impl Pattern {
    /// `shape`, whose labels are positions in `names`.
    pub(super) fn of_shape(mut shape: Shape, names: &[String]) -> Self {
        let used = shape.labels.iter().filter_map(|&label| names.get(label as usize));
        let labels: Vec<_> = used.cloned().collect::<BTreeSet<_>>().into_iter().collect();
        for label in shape.labels.iter_mut().filter(|label| **label != ANY) {
            *label = labels.partition_point(|name| *name < names[*label as usize]) as u32;
        }
        Self { form: Form::Small(Box::new(shape)), labels }
    }

    fn with_form(&self, form: Form) -> Self {
        Self { form, labels: self.labels.clone() }
    }

    /// Every connected graph of `size` vertices, from 2 to 7, by ascending number of edges.
    pub fn motifs(size: usize) -> Result<Vec<Self>> {
        Ok(motif_shapes(size)?.into_iter().map(|shape| Self::of_shape(shape, &[])).collect())
    }

    /// The number of vertices in a match: anti-vertices have none.
    pub fn width(&self) -> usize {
        match &self.form {
            Form::Small(shape) => shape.real().count_ones() as usize,
            Form::Clique(size) | Form::Star { size, .. } => *size,
        }
    }

    /// The vertex-induced form, in which a match has no edge that the pattern lacks.
    pub fn induced(&self) -> Self {
        self.with_form(match &self.form {
            Form::Small(shape) => Form::Small(Box::new(shape.induced())),
            Form::Clique(size) => Form::Clique(*size),
            Form::Star { size, .. } => Form::Star { size: *size, induced: true },
        })
    }

    /// The numbering that this pattern shares with all that are isomorphic to it, and no other.
    pub fn canonical(&self) -> Self {
        match &self.form {
            Form::Small(shape) => self.with_form(Form::Small(Box::new(shape.canonical()))),
            _ => self.clone(),
        }
    }

    /// The number of ways to renumber a match that keep edges, anti-edges and labels, if it fits.
    pub fn automorphisms(&self) -> Option<u128> {
        let factorial = |n: usize| (1..=n as u128).try_fold(1, u128::checked_mul);
        match &self.form {
            Form::Small(shape) => Some(shape.automorphisms().into()),
            Form::Clique(size) => factorial(*size),
            Form::Star { size, .. } => factorial(size - 1),
        }
    }

    /// The size of the unlabelled clique that it is, if it is one.
    pub(super) fn as_clique(&self) -> Option<usize> {
        match &self.form {
            Form::Small(shape) => {
                let complete = (0..shape.size).all(|v| shape.degree(v) + 1 == shape.size);
                (complete && !shape.is_labelled()).then_some(shape.size)
            }
            Form::Clique(size) => Some(*size),
            Form::Star { .. } => None,
        }
    }

    /// The leaves of the unlabelled star that it is, and whether that is induced.
    pub(super) fn as_star(&self) -> Option<(usize, bool)> {
        match &self.form {
            Form::Small(shape) if shape.size > 2 => {
                let (star, shape) = (star(shape.size), shape.starting_with(&[centre(shape)?]));
                (shape == star || shape == star.induced()).then_some((star.size - 1, shape != star))
            }
            Form::Star { size, induced } => Some((size - 1, *induced)),
            _ => None,
        }
    }
}

fn star(size: usize) -> Shape {
    Shape::of(size, (1..size).map(|leaf| (0, leaf)))
}

fn centre(shape: &Shape) -> Option<usize> {
    (0..shape.size).find(|&v| shape.degree(v) + 1 == shape.size)
}

/// The canonical shapes of [`Pattern::motifs`]. Each is a smaller one with a vertex added.
pub(super) fn motif_shapes(size: usize) -> Result<Vec<Shape>> {
    ensure!(
        (2..=MAX_MOTIF).contains(&size),
        Argument,
        "the size of motifs must be from 2 to {MAX_MOTIF}, not {size}"
    );
    let mut shapes = BTreeSet::from([star(2)]);
    for size in 2..size {
        let grown = |shape: Shape| (1..=first(size)).map(move |to| shape.extended(to, ANY));
        shapes = shapes.into_iter().flat_map(grown).map(|shape| shape.canonical()).collect();
    }
    let mut shapes = Vec::from_iter(shapes);
    shapes.sort_by_cached_key(|shape| (shape.edge_list().len(), shape.edge_list()));
    Ok(shapes)
}

/// The terms; a clique or star of more than 12 vertices gives its name.
impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let shape = match &self.form {
            Form::Small(shape) => shape,
            Form::Clique(size) => return write!(out, "{size}-clique"),
            Form::Star { size, .. } => return write!(out, "{size}-star"),
        };
        let edges = shape.edge_list().into_iter().map(|(u, v)| format!("{u}-{v}"));
        let anti = shape.anti_list().into_iter().map(|(u, v)| format!("{u}~{v}"));
        let labels = (0..MAX_SIZE).filter_map(|v| {
            let label = self.labels.get(shape.labels[v] as usize)?;
            Some(match label.contains([',', '"', ' ']) {
                true => format!("{v}=\"{}\"", label.replace('"', "\"\"")),
                false => format!("{v}={label}"),
            })
        });
        out.write_str(&edges.chain(anti).chain(labels).collect::<Vec<_>>().join(","))
    }
}
