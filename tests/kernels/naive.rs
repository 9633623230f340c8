//! Answers straight from the definitions, sharing no code with the library.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

#[derive(Clone, Debug, PartialEq)]
pub struct Naive {
    pub out: BTreeMap<u64, BTreeSet<u64>>,
}

impl Naive {
    pub fn new(edges: &[[u64; 2]], directed: bool) -> Self {
        let mut out = BTreeMap::<u64, BTreeSet<u64>>::new();
        for &[u, v] in edges {
            out.entry(u).or_default().extend((u != v).then_some(v));
            out.entry(v).or_default().extend((u != v && !directed).then_some(u));
        }
        Self { out }
    }

    pub fn arcs(&self) -> Vec<[u64; 2]> {
        self.out.iter().flat_map(|(&u, row)| row.iter().map(move |&v| [u, v])).collect()
    }

    /// Each edge of an undirected graph once, smaller id first.
    pub fn edges(&self) -> Vec<[u64; 2]> {
        self.arcs().into_iter().filter(|[u, v]| u < v).collect()
    }

    pub fn undirected(&self) -> Self {
        Self::new(&[self.arcs(), self.out.keys().map(|&v| [v, v]).collect()].concat(), false)
    }

    pub fn depths(&self, source: u64) -> BTreeMap<u64, u64> {
        let (mut depths, mut queue) = (BTreeMap::from([(source, 0)]), VecDeque::from([source]));
        while let Some(u) = queue.pop_front() {
            for &v in &self.out[&u] {
                if !depths.contains_key(&v) {
                    depths.insert(v, depths[&u] + 1);
                    queue.push_back(v);
                }
            }
        }
        depths
    }

    /// The smallest id in each vertex's component.
    pub fn components(&self) -> BTreeMap<u64, u64> {
        let mut labels = BTreeMap::new();
        for &vertex in self.out.keys() {
            if !labels.contains_key(&vertex) {
                labels.extend(self.depths(vertex).into_keys().map(|member| (member, vertex)));
            }
        }
        labels
    }

    /// The components that have an edge, each ascending, by their first vertex.
    pub fn groups(&self) -> Vec<Vec<u64>> {
        let mut groups = BTreeMap::<u64, Vec<u64>>::new();
        self.components()
            .into_iter()
            .for_each(|(v, label)| groups.entry(label).or_default().push(v));
        groups.into_values().filter(|group| group.len() > 1).collect()
    }

    pub fn support(&self, [u, v]: [u64; 2]) -> u64 {
        self.out[&u].intersection(&self.out[&v]).count() as u64
    }

    /// The support of each of the [`arcs`](Self::arcs). Arrays make it faster than a call for each.
    pub fn supports(&self) -> Vec<u64> {
        let ids = Vec::from_iter(self.out.keys().copied());
        let places = |row: &BTreeSet<u64>| {
            Vec::from_iter(row.iter().map(|id| ids.binary_search(id).unwrap()))
        };
        let rows = Vec::from_iter(self.out.values().map(places));
        let (mut is_neighbour, mut supports) = (vec![0; rows.len()], Vec::new());
        for row in &rows {
            row.iter().for_each(|&v| is_neighbour[v] = 1);
            for &v in row {
                let mut support = 0;
                for &w in &rows[v] {
                    support += is_neighbour[w];
                }
                supports.push(support);
            }
            row.iter().for_each(|&v| is_neighbour[v] = 0);
        }
        supports
    }

    /// Deletes at once all edges that are `doomed` now, and counts them.
    pub fn delete(&mut self, doomed: impl Fn(&Self, [u64; 2]) -> bool) -> u64 {
        let doomed: Vec<_> = self.edges().into_iter().filter(|&edge| doomed(self, edge)).collect();
        for &[u, v] in &doomed {
            self.out.get_mut(&u).unwrap().remove(&v);
            self.out.get_mut(&v).unwrap().remove(&u);
        }
        doomed.len() as u64
    }

    pub fn round(&mut self, k: u64) -> u64 {
        let (arcs, supports) = (self.arcs(), self.supports());
        self.delete(|_, edge| supports[arcs.binary_search(&edge).unwrap()] + 2 < k)
    }

    pub fn truss(mut self, k: u64) -> Self {
        while self.round(k) > 0 {}
        self
    }

    pub fn trussness(&self) -> BTreeMap<[u64; 2], u64> {
        let (mut trussness, mut left) = (BTreeMap::new(), self.clone());
        for k in 2.. {
            left = left.truss(k);
            if left.edges().is_empty() {
                break;
            }
            trussness.extend(left.edges().into_iter().map(|edge| (edge, k)));
        }
        trussness
    }
}
