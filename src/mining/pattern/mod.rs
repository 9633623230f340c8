//! Patterns: small graphs to look for.

mod draft;
mod files;
pub(super) mod link;
mod refinement;
pub(super) mod shape;
pub(super) mod symmetry;
pub(super) mod template;
mod terms;

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::error::{Result, ensure};
use crate::util::order::inserted;
use link::{ANY, Fact, Link};
use shape::{MAX_SIZE, Shape, first};
use symmetry::Symmetry;
use template::{MAX_VERTICES, Template};

/// The most vertices of the motifs that can be generated.
const MAX_MOTIF: usize = 7;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// Its labels are positions in the pattern's lists of them.
    Drawn(Template),
    /// Given by name, and too large for a shape.
    Clique(usize),
    Star {
        size: usize,
        induced: bool,
    },
}

/// A connected graph to look for, maybe with labels, arcs, anti-edges and anti-vertices.
///
/// It is parsed from a name (`triangle`, `diamond`, `house`, `K-clique`, `K-cycle`, `K-path`,
/// `K-star`), or from terms joined by commas: `0-1` an edge, `0>1` an arc, `0-1:x` or `0>1:x` one with
/// a label, `0~2` an anti-edge, `1~>0` no arc against `0>1`, and `0=3` a vertex's label.
/// A vertex with only anti-edges is an anti-vertex: its anti-neighbours must have no common
/// neighbour outside the match. Cliques and stars may have any size, and others 64 vertices.
///
/// ```
/// let open_wedge: purlin::Pattern = "3-path".parse::<purlin::Pattern>()?.induced();
/// assert_eq!(open_wedge.canonical().to_string(), "0-1,0-2,1~2");
/// assert_eq!(open_wedge.automorphisms(), Some(2));
/// assert_eq!("0>1,1>2,2>0".parse::<purlin::Pattern>()?.automorphisms(), Some(3));
/// # Ok::<(), purlin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub(super) form: Form,
    /// Both lists ascend, and all their labels are in use.
    pub(super) labels: Vec<String>,
    pub(super) edge_labels: Vec<String>,
    /// Whether a graph without edge labels is an error. If not, the pattern's are dropped for it.
    pub(super) needs_edge_labels: bool,
    /// Whether maps that differ by an automorphism are different matches.
    pub(super) wants_maps: bool,
}

/// The `names` that are `used`, ascending, and what each position in `names` is among those.
fn used_names(
    names: &[String],
    used: impl Iterator<Item = u32>,
) -> (Vec<String>, impl Fn(u32) -> u32) {
    let used: BTreeSet<_> = inserted(used.filter_map(|label| names.get(label as usize)));
    let kept = used.iter().copied().cloned().collect();
    let place = move |name: &String| used.range::<&String, _>(..name).count() as u32;
    (kept, move |label| names.get(label as usize).map_or(ANY, &place))
}

impl Pattern {
    /// `template`, whose labels are positions in `names` and in `edge_names`.
    pub(super) fn new(template: &Template, names: &[String], edge_names: &[String]) -> Self {
        let needs = template.links.values().flat_map(Link::needs);
        let (labels, label) = used_names(names, template.labels.iter().copied());
        let (edge_labels, edge_label) = used_names(edge_names, needs.map(|need| need.label));
        let renamed = |need: Fact| Fact { label: edge_label(need.label), ..need };
        let mut template = template.with_links(|link| link.mapped(renamed));
        template.labels.iter_mut().for_each(|old| *old = label(*old));
        let needs_edge_labels = !edge_labels.is_empty();
        Self { labels, edge_labels, needs_edge_labels, ..Self::unlabelled(Form::Drawn(template)) }
    }

    fn unlabelled(form: Form) -> Self {
        let (labels, edge_labels) = Default::default();
        Self { form, labels, edge_labels, needs_edge_labels: false, wants_maps: false }
    }

    /// A shape with neither labels nor links.
    pub(super) fn of_shape(shape: &Shape) -> Self {
        Self::unlabelled(Form::Drawn(Template::of_shape(shape, &[])))
    }

    pub(super) fn with_form(&self, form: Form) -> Self {
        Self { form, labels: self.labels.clone(), edge_labels: self.edge_labels.clone(), ..*self }
    }

    /// Every connected graph of `size` vertices, from 2 to 7, by ascending number of edges.
    pub fn motifs(size: usize) -> Result<Vec<Self>> {
        Ok(motif_shapes(size)?.iter().map(Self::of_shape).collect())
    }

    /// The number of vertices in a match: anti-vertices have none.
    pub fn width(&self) -> usize {
        match &self.form {
            Form::Drawn(template) => template.width(),
            Form::Clique(size) | Form::Star { size, .. } => *size,
        }
    }

    /// Whether any of its vertices has a label.
    pub fn is_labelled(&self) -> bool {
        !self.labels.is_empty()
    }

    /// Whether any of its edges has a label.
    pub fn has_edge_labels(&self) -> bool {
        !self.edge_labels.is_empty()
    }

    /// Whether all its edges have one and the same label, and no direction.
    pub(super) fn has_uniform_edge_labels(&self) -> bool {
        let Form::Drawn(template) = &self.form else { return false };
        let is_on_all = template.links.len() == shape::pairs(&template.edges).count();
        self.edge_labels.len() == 1 && is_on_all && !self.has_arcs()
    }

    /// Whether any of its edges has a direction, so that it needs a directed graph.
    pub fn has_arcs(&self) -> bool {
        matches!(&self.form, Form::Drawn(template) if template.links.values().any(Link::has_arcs))
    }

    /// The vertex-induced form, in which a match has no edge that the pattern lacks. Where the pattern
    /// has just one arc between two vertices, a match has none against it.
    pub fn induced(&self) -> Self {
        self.with_form(match &self.form {
            Form::Drawn(template) => Form::Drawn(template.induced()),
            Form::Clique(size) => Form::Clique(*size),
            Form::Star { size, .. } => Form::Star { size: *size, induced: true },
        })
    }

    /// The form for which every injective map is a match, and not one of those that differ by an
    /// automorphism. Its text does not show this.
    ///
    /// ```
    /// use purlin::{Context, Graph, MiningOptions, Pattern};
    ///
    /// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3]], false)?;
    /// let maps = "triangle".parse::<Pattern>()?.maps();
    /// assert_eq!(purlin::count_matches(&graph, &maps, &MiningOptions::default())?, 6);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    pub fn maps(&self) -> Self {
        Self { wants_maps: true, ..self.clone() }
    }

    /// The numbering that this pattern shares with all that are isomorphic to it, and no other.
    pub fn canonical(&self) -> Self {
        let Form::Drawn(template) = &self.form else { return self.clone() };
        self.with_form(Form::Drawn(match template.as_shape() {
            Some(shape) if template.links.is_empty() => Template::of_shape(&shape.canonical(), &[]),
            _ => template.renumbered(&Symmetry::of(template).canonical_order()),
        }))
    }

    /// The number of ways to renumber a match that keep all of the pattern, if it fits.
    pub fn automorphisms(&self) -> Option<u128> {
        let factorial = |n: usize| (1..=n as u128).try_fold(1, u128::checked_mul);
        match &self.form {
            Form::Drawn(template) => Symmetry::of(template).order(),
            Form::Clique(size) => factorial(*size),
            Form::Star { size, .. } => factorial(size - 1),
        }
    }

    /// The *orbit* of each vertex of a match. Those that an automorphism can swap have the same one.
    /// Orbits are numbered from 0, in the order of their first vertices.
    ///
    /// ```
    /// assert_eq!("house".parse::<purlin::Pattern>()?.orbits(), [0, 0, 1, 1, 2]);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    pub fn orbits(&self) -> Vec<usize> {
        self.orbits_of(self.width())
    }

    /// Those of the first `columns`, which are all unless it is a large clique or star.
    pub(super) fn orbits_of(&self, columns: usize) -> Vec<usize> {
        let template = match &self.form {
            Form::Drawn(template) => template.by_columns(),
            Form::Clique(_) => return vec![0; columns],
            Form::Star { .. } => return (0..columns).map(|column| column.min(1)).collect(),
        };
        let symmetry = Symmetry::of(&template);
        let firsts =
            Vec::from_iter((0..columns).map(|v| symmetry.orbit_of(v).trailing_zeros() as usize));
        firsts.iter().map(|&first| (0..first).filter(|&v| firsts[v] == v).count()).collect()
    }

    /// Nothing if it is too large for one.
    pub(super) fn as_template(&self) -> Option<Cow<'_, Template>> {
        Some(match self.form {
            Form::Drawn(ref template) => Cow::Borrowed(template),
            _ if self.width() > MAX_VERTICES => return None,
            Form::Clique(size) => Cow::Owned(clique(size)),
            Form::Star { size, induced: false } => Cow::Owned(star(size)),
            Form::Star { size, induced: true } => Cow::Owned(star(size).induced()),
        })
    }

    /// The size of the plain clique that it is, if it is one.
    pub(super) fn as_clique(&self) -> Option<usize> {
        match &self.form {
            Form::Drawn(template) => {
                let size = template.size();
                let is_complete = (0..size).all(|v| template.degree(v) + 1 == size);
                (is_complete && template.is_plain()).then_some(size)
            }
            Form::Clique(size) => Some(*size),
            Form::Star { .. } => None,
        }
    }

    /// The leaves of the plain star that it is, and whether that is induced.
    pub(super) fn as_star(&self) -> Option<(usize, bool)> {
        match &self.form {
            Form::Drawn(template) if template.size() > 2 && template.is_plain() => {
                let leaves = template.size() - 1;
                let centre = (0..=leaves).find(|&v| template.degree(v) == leaves)?;
                let mut others = (0..=leaves).filter(|&v| v != centre);
                let anti = template.anti[others.clone().next()?].count_ones() as usize;
                let is_leaf =
                    |v| template.degree(v) == 1 && template.anti[v].count_ones() as usize == anti;
                (others.all(is_leaf) && [0, leaves - 1].contains(&anti))
                    .then_some((leaves, anti > 0))
            }
            Form::Star { size, induced } => Some((size - 1, *induced)),
            _ => None,
        }
    }

    /// The number of columns to write for a graph of so many `vertices`. A pattern that is wider than
    /// the graph has no match, and may be too wide to list them.
    pub(super) fn columns(&self, vertices: usize) -> usize {
        match self.form {
            Form::Drawn(_) => self.width(),
            _ => self.width().min(vertices.max(MAX_SIZE)),
        }
    }

    /// What checkpoints know the query by, so it may never change.
    pub(super) fn words(&self, verb: &str) -> String {
        let is_induced = matches!(self.form, Form::Star { induced: true, .. });
        let induced = if is_induced { " induced" } else { "" };
        let maps = if self.wants_maps { " maps" } else { "" };
        format!("{verb} {self}{induced}{maps}")
    }
}

fn star(size: usize) -> Template {
    Template::of(size, (1..size).map(|leaf| (0, leaf)))
}

fn clique(size: usize) -> Template {
    Template::of(size, (0..size).flat_map(|v| (0..v).map(move |u| (u, v))))
}

/// The canonical shapes of [`Pattern::motifs`]. Each is a smaller one with a vertex added.
pub(super) fn motif_shapes(size: usize) -> Result<Vec<Shape>> {
    let is_known = (2..=MAX_MOTIF).contains(&size);
    ensure!(is_known, Argument, "the size of motifs must be from 2 to {MAX_MOTIF}, not {size}");
    let mut shapes = BTreeSet::from([Shape::of(2, [(0, 1)])]);
    for size in 2..size {
        let grown = |shape: Shape| (1..=first(size)).map(move |to| shape.extended(to, ANY));
        shapes = shapes.into_iter().flat_map(grown).map(|shape| shape.canonical()).collect();
    }
    let mut shapes = Vec::from_iter(shapes);
    shapes.sort_by_cached_key(|shape| (shape.edge_list().len(), shape.edge_list()));
    Ok(shapes)
}
