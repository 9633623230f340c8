//! Matches by trying every injective map, sharing no code with the library.

use std::collections::{BTreeMap, BTreeSet};

use crate::naive::Naive;

pub type Labels = BTreeMap<u64, u64>;

/// The real vertices come first.
#[derive(Clone, Debug, Default)]
pub struct Query {
    pub real: usize,
    pub edges: BTreeSet<[usize; 2]>,
    pub anti: BTreeSet<[usize; 2]>,
    /// One for each vertex, real or not.
    pub labels: Vec<Option<u64>>,
}

fn permutations(size: usize) -> Vec<Vec<usize>> {
    let grow = |order: Vec<usize>| {
        (0..=order.len()).map(move |at| [&order[..at], &[order.len()], &order[at..]].concat())
    };
    (0..size).fold(vec![Vec::new()], |orders, _| orders.into_iter().flat_map(grow).collect())
}

fn moved(pairs: &BTreeSet<[usize; 2]>, to: &[usize]) -> BTreeSet<[usize; 2]> {
    pairs.iter().map(|&[u, v]| [to[u].min(to[v]), to[u].max(to[v])]).collect()
}

impl Query {
    /// Terms without anti-edges.
    pub fn parse(terms: &str) -> Self {
        let pairs = |sign| terms.split(',').filter_map(move |term| term.split_once(sign));
        let edges: BTreeSet<[usize; 2]> =
            pairs('-').map(|(u, v)| [u, v].map(|end| end.parse().unwrap())).collect();
        let real = 1 + edges.iter().flatten().max().unwrap();
        let mut labels = vec![None; real];
        pairs('=').for_each(|(v, label)| labels[v.parse::<usize>().unwrap()] = label.parse().ok());
        Self { real, edges, labels, ..Self::default() }
    }

    /// With vertex v called `names[v]`.
    pub fn terms(&self, names: &[usize]) -> String {
        let edges = self.edges.iter().map(|&[u, v]| format!("{}-{}", names[u], names[v]));
        let anti = self.anti.iter().map(|&[u, v]| format!("{}~{}", names[v], names[u]));
        let labels = names
            .iter()
            .zip(&self.labels)
            .filter_map(|(v, label)| Some(format!("{v}={}", (*label)?)));
        labels.chain(anti).chain(edges).collect::<Vec<_>>().join(",")
    }

    pub fn induced(mut self) -> Self {
        let pairs = (0..self.real).flat_map(|v| (0..v).map(move |u| [u, v]));
        self.anti.extend(pairs.filter(|pair| !self.edges.contains(pair)));
        self
    }

    /// What the automorphisms do to the real vertices.
    pub fn automorphisms(&self) -> BTreeSet<Vec<usize>> {
        let keeps = |to: &Vec<usize>| {
            (0..to.len()).all(|v| self.labels[v] == self.labels[to[v]])
                && moved(&self.edges, to) == self.edges
                && moved(&self.anti, to) == self.anti
        };
        permutations(self.labels.len())
            .into_iter()
            .filter(keeps)
            .map(|to| to[..self.real].to_vec())
            .collect()
    }

    /// The same for all renumberings of its edges and labels.
    pub fn key(&self) -> (BTreeSet<[usize; 2]>, BTreeMap<usize, Option<u64>>) {
        let form = |to: Vec<usize>| {
            (moved(&self.edges, &to), to.iter().copied().zip(self.labels.clone()).collect())
        };
        permutations(self.real).into_iter().map(form).min().unwrap()
    }

    /// All the valid maps.
    pub fn maps(&self, graph: &Naive, labels: &Labels) -> Vec<Vec<u64>> {
        let is_labelled =
            |v: usize, id: u64| self.labels[v].is_none_or(|label| labels[&id] == label);
        let fits = |map: &[u64], v: usize, id: u64| {
            let joined = |u: usize| graph.out[&map[u]].contains(&id);
            !map.contains(&id)
                && is_labelled(v, id)
                && (0..v)
                    .all(|u| !(if joined(u) { &self.anti } else { &self.edges }).contains(&[u, v]))
        };
        let mut maps = vec![Vec::new()];
        for v in 0..self.real {
            let longer = |map: &Vec<u64>| {
                let ids = graph.out.keys().filter(|&&id| fits(map, v, id));
                ids.map(|&id| [&map[..], &[id]].concat()).collect::<Vec<_>>()
            };
            maps = maps.iter().flat_map(longer).collect();
        }
        let is_witness = |map: &[u64], v: usize, id: u64| {
            let mut ends = self.anti.iter().filter(|pair| pair[1] == v);
            !map.contains(&id)
                && is_labelled(v, id)
                && ends.all(|pair| graph.out[&map[pair[0]]].contains(&id))
        };
        let anti_vertices = self.real..self.labels.len();
        maps.retain(|map| {
            !anti_vertices.clone().any(|v| graph.out.keys().any(|&id| is_witness(map, v, id)))
        });
        maps
    }
}

/// The support of every labelled pattern that occurs, from all connected sets of edges or vertices.
pub fn supports(
    graph: &Naive,
    labels: &Labels,
    limit: usize,
    induced: bool,
) -> BTreeMap<String, u64> {
    let edges = graph.edges();
    let mut level: BTreeSet<BTreeSet<[u64; 2]>> = edges.iter().map(|&edge| [edge].into()).collect();
    let mut supports = BTreeMap::new();
    for _ in usize::from(induced)..limit {
        for part in &level {
            let ids = Vec::from_iter(part.iter().flatten().collect::<BTreeSet<_>>());
            let edges =
                part.iter().map(|edge| edge.map(|id| ids.binary_search(&&id).unwrap())).collect();
            let named = ids.iter().map(|id| Some(labels[id])).collect();
            let query = Query { real: ids.len(), edges, labels: named, ..Query::default() };
            supports.entry(format!("{:?}", query.key())).or_insert_with(|| {
                let maps = if induced { query.clone().induced() } else { query.clone() }
                    .maps(graph, labels);
                let images =
                    |v: usize| maps.iter().map(|map| map[v]).collect::<BTreeSet<_>>().len();
                (0..query.real).map(images).min().unwrap() as u64
            });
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
