//! The automorphisms and a canonical order of a small coloured graph, by individualization and
//! refinement (McKay and Piperno, J. Symb. Comput. 2014).
//!
//! A vertex's colour is a hash of its neighbours' colours. Where some stay alike, each of them in turn
//! is given a colour of its own, until all differ. Two such ends that look the same give an
//! automorphism, which spares the rest of the search its repeats.

use crate::util::bits::ones_of;
use crate::util::random::mix;

/// A vertex's ties: the other end of each, and its colour as seen from this one.
type Ties = Vec<(usize, u16)>;

/// Where each vertex goes.
pub type Permutation = Vec<u8>;

pub struct Coloured {
    /// What an automorphism must keep of each vertex. Small ones come first in the order and the base.
    pub colours: Vec<u64>,
    pub ties: Vec<Ties>,
}

pub struct Analysis {
    /// Isomorphic graphs are the same graph in this order.
    pub order: Vec<usize>,
    /// Only the identity fixes all these vertices.
    pub base: Vec<usize>,
    /// Those that fix a start of the base generate all automorphisms that do.
    pub generators: Vec<Permutation>,
}

/// A node of the search at which all colours differ.
#[derive(Clone)]
struct Leaf {
    path: Vec<usize>,
    order: Vec<usize>,
    /// A hash of each node on the path, then the graph in that order.
    form: (Vec<u64>, Vec<(u64, u64, Ties)>),
}

struct Search<'a> {
    graph: &'a Coloured,
    path: Vec<usize>,
    trace: Vec<u64>,
    /// The first leaf, and the one of least form.
    known: Option<[Leaf; 2]>,
    generators: Vec<Permutation>,
}

pub fn analyse(graph: &Coloured) -> Analysis {
    let (path, trace, generators) = Default::default();
    let mut search = Search { graph, path, trace, known: None, generators };
    search.visit(graph.colours.iter().map(|&colour| mix(colour)).collect());
    let [first, least] = search.known.expect("a search reaches a leaf");
    Analysis { order: least.order, base: first.path, generators: search.generators }
}

/// The generators that move none of `fixed`.
pub fn fixing<'a>(
    generators: &'a [Permutation],
    fixed: &'a [usize],
) -> impl Iterator<Item = &'a Permutation> + Clone {
    generators.iter().filter(|to| fixed.iter().all(|&v| usize::from(to[v]) == v))
}

/// All vertices to which products of the `generators` take those of `start`.
pub fn orbit<'a>(generators: impl Iterator<Item = &'a Permutation> + Clone, start: u64) -> u64 {
    let (mut seen, mut new) = (start, start);
    while new != 0 {
        let images = generators.clone().flat_map(|to| ones_of(new).map(|v| to[v]));
        new = images.fold(0, |all, v| all | 1 << v) & !seen;
        seen |= new;
    }
    seen
}

impl Search<'_> {
    /// Gives the depth at which the search is to go on.
    fn visit(&mut self, mut colours: Vec<u64>) -> usize {
        let (order, depth) = (self.refine(&mut colours), self.path.len());
        self.trace.truncate(depth);
        self.trace.push(colours.iter().fold(0, |sum, &colour| sum.wrapping_add(colour)));
        if let Some([first, least]) = &self.known
            && !first.form.0.starts_with(&self.trace)
            && self.trace.iter().gt(least.form.0.iter().take(depth + 1))
        {
            return depth;
        }
        let mut cells = order.chunk_by(|&u, &v| colours[u] == colours[v]);
        let Some(cell) = cells.find(|cell| cell.len() > 1) else {
            return self.reach_leaf(order, &colours);
        };
        let mut tried = 0;
        for &v in cell {
            if orbit(fixing(&self.generators, &self.path), tried) >> v & 1 == 1 {
                continue;
            }
            tried |= 1 << v;
            let mut finer = colours.clone();
            finer[v] = mix(!finer[v]);
            self.path.push(v);
            let resumed = self.visit(finer);
            self.path.pop();
            if resumed < depth {
                return resumed;
            }
        }
        depth
    }

    /// Recolours until no further vertices can be told apart, and orders them by colour.
    fn refine(&self, colours: &mut Vec<u64>) -> Vec<usize> {
        let (mut order, mut cells) = (Vec::from_iter(0..colours.len()), 0);
        loop {
            let recolour = |(ties, &own): (&Ties, &u64)| {
                let seen = ties.iter().map(|&(w, tie)| mix(colours[w] ^ u64::from(tie)));
                mix(seen.fold(own, u64::wrapping_add))
            };
            *colours = self.graph.ties.iter().zip(&*colours).map(recolour).collect();
            order.sort_unstable_by_key(|&v| (self.graph.colours[v], colours[v], v));
            let count = order.chunk_by(|&u, &v| colours[u] == colours[v]).count();
            if count == order.len() || count <= std::mem::replace(&mut cells, count) {
                return order;
            }
        }
    }

    fn reach_leaf(&mut self, order: Vec<usize>, colours: &[u64]) -> usize {
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &v)| places[v] = place);
        let describe = |&v: &usize| {
            let mut ties = Vec::from_iter(self.graph.ties[v].iter().map(|&(w, t)| (places[w], t)));
            ties.sort_unstable();
            (self.graph.colours[v], colours[v], ties)
        };
        let form = (self.trace.clone(), order.iter().map(describe).collect());
        let leaf = Leaf { path: self.path.clone(), order, form };
        let Some(known) = &mut self.known else {
            self.known = Some([leaf.clone(), leaf]);
            return self.path.len();
        };
        if let Some(like) = known.iter().find(|known| known.form == leaf.form) {
            self.generators.push(places.iter().map(|&place| like.order[place] as u8).collect());
            // From where the two paths part, this branch is an image of that one.
            return like.path.iter().zip(&leaf.path).take_while(|(a, b)| a == b).count();
        } else if leaf.form < known[1].form {
            known[1] = leaf;
        }
        self.path.len()
    }
}
