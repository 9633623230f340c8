//! Matches by trying every injective map, sharing no code with the library.

use std::collections::{BTreeMap, BTreeSet};

use crate::naive::Naive;

pub struct Host {
    /// Without directions.
    pub graph: Naive,
    /// Both ways round, if it has no directions.
    pub arcs: BTreeSet<[u64; 2]>,
    pub labels: BTreeMap<u64, u64>,
    pub edge_labels: BTreeSet<([u64; 2], u64)>,
}

impl Host {
    fn has(&self, arc: [u64; 2], label: Option<u64>) -> bool {
        label.map_or(self.arcs.contains(&arc), |label| self.edge_labels.contains(&(arc, label)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tie {
    /// With any label.
    Edge(Option<u64>),
    Arc(Option<u64>),
    NoEdge,
    NoArc,
}

/// The real vertices come first. No tie follows from another, and those without a direction have
/// their smaller end first.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Query {
    pub real: usize,
    pub ties: BTreeSet<([usize; 2], Tie)>,
    /// One for each vertex, real or not.
    pub labels: Vec<Option<u64>>,
}

fn permutations(size: usize) -> Vec<Vec<usize>> {
    let grow = |order: Vec<usize>| {
        (0..=order.len()).map(move |at| [&order[..at], &[order.len()], &order[at..]].concat())
    };
    (0..size).fold(vec![Vec::new()], |orders, _| orders.into_iter().flat_map(grow).collect())
}

impl Query {
    /// Terms of edges, arcs and labels.
    pub fn parse(terms: &str) -> Self {
        let tie = |term: &str| {
            let (ends, label) =
                term.split_once(':').map_or((term, None), |(e, l)| (e, l.parse().ok()));
            let (u, v) = ends.split_once(['-', '>'])?;
            let tie = if ends.contains('>') { Tie::Arc(label) } else { Tie::Edge(label) };
            Some(([u, v].map(|end| end.parse::<usize>().unwrap()), tie))
        };
        let ties: BTreeSet<_> = terms.split(',').filter_map(tie).collect();
        let real = 1 + ties.iter().flat_map(|tie| tie.0).max().unwrap();
        let mut labels = vec![None; real];
        for (v, label) in terms.split(',').filter_map(|term| term.split_once('=')) {
            labels[v.parse::<usize>().unwrap()] = label.parse().ok();
        }
        Self { real, ties, labels }
    }

    /// With vertex v called `names[v]`.
    pub fn terms(&self, names: &[usize]) -> String {
        let term = |&(ends, tie): &([usize; 2], Tie)| {
            let [u, v] = ends.map(|end| names[end]);
            let suffix =
                |label: Option<u64>| label.map_or(String::new(), |label| format!(":{label}"));
            match tie {
                Tie::Edge(label) => format!("{u}-{v}{}", suffix(label)),
                Tie::Arc(label) => format!("{u}>{v}{}", suffix(label)),
                Tie::NoEdge => format!("{v}~{u}"),
                Tie::NoArc => format!("{u}~>{v}"),
            }
        };
        let labels = names
            .iter()
            .zip(&self.labels)
            .filter_map(|(v, label)| Some(format!("{v}={}", (*label)?)));
        labels.chain(self.ties.iter().rev().map(term)).collect::<Vec<_>>().join(",")
    }

    pub fn induced(mut self) -> Self {
        let has_arc =
            |ends| self.ties.iter().any(|tie| tie.0 == ends && matches!(tie.1, Tie::Arc(_)));
        let mut more = Vec::new();
        for [u, v] in (0..self.real).flat_map(|v| (0..v).map(move |u| [u, v])) {
            match [has_arc([u, v]), has_arc([v, u])] {
                [true, false] => more.push(([v, u], Tie::NoArc)),
                [false, true] => more.push(([u, v], Tie::NoArc)),
                _ if self.ties.iter().all(|tie| tie.0 != [u, v]) => {
                    more.push(([u, v], Tie::NoEdge))
                }
                _ => {}
            }
        }
        self.ties.extend(more);
        self
    }

    fn moved(&self, to: &[usize]) -> Self {
        let moved = |&([u, v], tie): &([usize; 2], Tie)| match tie {
            Tie::Arc(_) | Tie::NoArc => ([to[u], to[v]], tie),
            _ => ([to[u].min(to[v]), to[u].max(to[v])], tie),
        };
        let mut labels = self.labels.clone();
        to.iter().zip(&self.labels).for_each(|(&to, &label)| labels[to] = label);
        Self { real: self.real, ties: self.ties.iter().map(moved).collect(), labels }
    }

    /// What the automorphisms do to the real vertices.
    pub fn automorphisms(&self) -> BTreeSet<Vec<usize>> {
        let degree = |v: usize| self.ties.iter().filter(|tie| tie.0.contains(&v)).count();
        let degrees = Vec::from_iter((0..self.labels.len()).map(degree));
        let keeps = |to: &Vec<usize>| {
            to.iter().map(|&v| &degrees[v]).eq(&degrees) && self.moved(to) == *self
        };
        let all = permutations(self.labels.len()).into_iter().filter(keeps);
        all.map(|to| to[..self.real].to_vec()).collect()
    }

    /// The same for all its renumberings.
    pub fn key(&self) -> Self {
        permutations(self.real).into_iter().map(|to| self.moved(&to)).min().unwrap()
    }

    /// All the valid maps.
    pub fn maps(&self, host: &Host) -> Vec<Vec<u64>> {
        let is_free = |map: &[u64], v: usize, id: u64| {
            !map.contains(&id) && self.labels[v].is_none_or(|label| host.labels[&id] == label)
        };
        let holds = |[a, b]: [u64; 2], tie: Tie| match tie {
            Tie::Edge(label) => host.has([a, b], label) || host.has([b, a], label),
            Tie::Arc(label) => host.has([a, b], label),
            Tie::NoEdge => !host.graph.out[&a].contains(&b),
            Tie::NoArc => !host.has([a, b], None),
        };
        let mut maps = vec![Vec::new()];
        for v in 0..self.real {
            let ties = Vec::from_iter(self.ties.iter().filter(|([a, b], _)| *a.max(b) == v));
            let longer = |map: &Vec<u64>| {
                let ids = host.labels.keys().filter(|&&id| is_free(map, v, id));
                let fits = |id: &&u64| {
                    ties.iter()
                        .all(|(ends, tie)| holds(ends.map(|end| *map.get(end).unwrap_or(id)), *tie))
                };
                ids.filter(fits).map(|&id| [&map[..], &[id]].concat()).collect::<Vec<_>>()
            };
            maps = maps.iter().flat_map(longer).collect();
        }
        let is_witness = |map: &[u64], v: usize, id: u64| {
            let mut ends = self.ties.iter().filter(|(ends, _)| ends[1] == v);
            is_free(map, v, id) && ends.all(|(ends, _)| host.graph.out[&map[ends[0]]].contains(&id))
        };
        let anti_vertices = self.real..self.labels.len();
        maps.retain(|map| {
            !anti_vertices.clone().any(|v| host.labels.keys().any(|&id| is_witness(map, v, id)))
        });
        maps
    }
}

/// The support of every pattern that occurs, from all connected sets of edges or vertices. Its vertices
/// and its edges have labels as `labelled` says.
pub fn supports(
    host: &Host,
    labelled: [bool; 2],
    limit: usize,
    induced: bool,
) -> BTreeMap<Query, u64> {
    let edges = host.graph.edges();
    let labels_of = |[u, v]: [u64; 2]| match labelled[1] {
        true => host
            .edge_labels
            .iter()
            .filter(|tag| [[u, v], [v, u]].contains(&tag.0))
            .map(|tag| Some(tag.1))
            .collect(),
        false => BTreeSet::from([None]),
    };
    let mut level: BTreeSet<BTreeSet<[u64; 2]>> = edges.iter().map(|&edge| [edge].into()).collect();
    let (mut supports, mut seen) = (BTreeMap::new(), BTreeSet::new());
    for _ in usize::from(induced)..limit {
        for part in &level {
            let ids = Vec::from_iter(part.iter().flatten().collect::<BTreeSet<_>>());
            let labels = ids.iter().map(|id| labelled[0].then(|| host.labels[id])).collect();
            let mut queries = vec![Query { real: ids.len(), labels, ..Query::default() }];
            for &edge in part {
                let ends = edge.map(|id| ids.binary_search(&&id).unwrap());
                let with = |query: &Query, label| Query {
                    ties: &query.ties | &[(ends, Tie::Edge(label))].into(),
                    ..query.clone()
                };
                queries = labels_of(edge)
                    .into_iter()
                    .flat_map(|label| queries.iter().map(move |q| with(q, label)))
                    .collect();
            }
            for query in queries.into_iter().filter(|query| seen.insert(query.clone())) {
                supports.entry(query.key()).or_insert_with(|| {
                    let maps =
                        if induced { query.clone().induced() } else { query.clone() }.maps(host);
                    let images =
                        |v: usize| maps.iter().map(|map| map[v]).collect::<BTreeSet<_>>().len();
                    (0..query.real).map(images).min().unwrap() as u64
                });
            }
        }
        let grown = |part: &BTreeSet<[u64; 2]>| {
            let holds =
                |part: &BTreeSet<[u64; 2]>, id: &u64| part.iter().flatten().any(|end| end == id);
            let touching = edges
                .iter()
                .filter(|edge| !part.contains(*edge) && edge.iter().any(|id| holds(part, id)));
            let with = |&edge: &[u64; 2]| {
                let part = part | &[edge].into();
                let within =
                    edges.iter().filter(|edge| induced && edge.iter().all(|id| holds(&part, id)));
                &part | &within.copied().collect()
            };
            touching.map(with).collect::<Vec<_>>()
        };
        level = level.iter().flat_map(grown).collect();
    }
    supports
}
