//! Compiles a pattern and a matching order into the nested loops that the engine runs.
//!
//! Vertices are named by their *level*, their place in the order. The candidates for a vertex are
//! a *set*: the vertices adjacent to some earlier levels and not to others. A set is made as soon as
//! its last level is matched, from the set that lacks only that level, and vertices share sets.
//!
//! Symmetry is broken along a stabilizer chain (Grochow and Kellis, RECOMB 2007): each level must
//! outrank, or each be outranked by, all later ones in its orbit. The orbits are those of the whole
//! pattern, so labels, links, anti-edges and anti-vertices are respected.

use std::ops::Range;

use super::pattern::link::ANY;
use super::pattern::shape::{LinkRow, Mask, Shape, first, members};

/// What the loops are for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The last vertices are counted by formula.
    Count,
    /// Like `Count`, on a folded graph, where the only symmetry that is broken is that of the tail.
    CountFolded,
    /// The last vertex is given as a run of candidates.
    List,
    /// Like `List`, for the matches at a given first vertex.
    ListAtRoot,
}

impl Purpose {
    pub fn counts(self) -> bool {
        matches!(self, Self::Count | Self::CountFolded)
    }
}

/// A choice that the planner makes.
#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    /// The real vertices. Each but the first has an edge to an earlier one.
    pub vertices: Vec<usize>,
    /// How many get a loop. No edge or anti-edge joins two of the others.
    pub core: usize,
    /// Whether broken symmetry puts later vertices above earlier ones, or below.
    pub ascends: bool,
}

/// What a candidate must satisfy.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Condition {
    /// The vertices that have the right label.
    pub range: Range<u32>,
    pub edges: Mask,
    pub anti: Mask,
    /// The levels that it must lie above, or below.
    pub bounds: Mask,
    /// The link from each of the levels that it has an edge to.
    pub links: LinkRow,
}

#[derive(Debug, Hash)]
pub struct Set {
    pub condition: Condition,
    /// The last level in its condition.
    pub level: usize,
    pub parent: Option<usize>,
    /// Whether anything needs its members, and not just their number.
    pub is_listed: bool,
    /// No match is possible unless its size is in this range.
    pub sizes: Range<usize>,
}

/// The candidates for one vertex.
#[derive(Clone, Debug, Hash)]
pub struct Choice {
    pub set: usize,
    /// The bounds that the set does not have yet.
    pub bounds: Mask,
    /// The core levels that may be in the set, and must be skipped.
    pub clashes: Mask,
}

/// How the vertices after the core are counted.
#[derive(Debug, Hash)]
pub enum Tail {
    /// There are none.
    Empty,
    /// This many twins.
    Twins(Choice, usize),
    /// Two kinds of twins, and the candidates for both.
    TwoKinds([(Choice, usize); 2], Choice),
    /// The candidates shared by each nonempty subset; the partitions into such subsets, with their
    /// weights in the inclusion-exclusion formula; and the orderings of twins.
    Partitions { shared: Vec<Choice>, terms: Vec<(i64, Vec<usize>)>, orderings: u128 },
}

/// The most vertices that are counted through partitions.
pub const PARTITIONED: usize = 4;

#[derive(Debug, Hash)]
pub struct Plan {
    /// The pattern, numbered by level.
    pub shape: Shape,
    pub roots: Range<u32>,
    pub ascends: bool,
    pub core: usize,
    /// For each real vertex from level 1 on that is looped over or listed.
    pub choices: Vec<Choice>,
    /// Parents come first.
    pub sets: Vec<Set>,
    /// The sets to make at each level.
    pub made_at: Vec<Vec<usize>>,
    pub tail: Tail,
    /// The sets of the anti-vertices, which must lie within the match.
    pub forbidden: Vec<usize>,
    /// Where each level's vertex goes in a listed match.
    pub columns: Vec<usize>,
}

impl Plan {
    /// Of the graph's `vertices`, `ranges` gives those of each label.
    pub fn new(
        pattern: &Shape,
        order: &Order,
        purpose: Purpose,
        (vertices, ranges): (u32, &[Range<u32>]),
    ) -> Self {
        let (shape, real) = (pattern.starting_with(&order.vertices), order.vertices.len());
        let range = |v: usize| {
            if shape.labels[v] == ANY { &(0..u32::MAX) } else { &ranges[shape.labels[v] as usize] }
        };
        let broken = match purpose {
            Purpose::CountFolded => 0..0,
            Purpose::ListAtRoot => 1..order.core,
            _ => 0..order.core,
        };
        let orbits: Vec<_> = broken.map(|level| (level, shape.orbit(level))).collect();
        let condition = |v: usize| {
            let bounding = orbits.iter().filter(|(_, orbit)| orbit >> v & 1 == 1);
            let bounds = bounding.fold(0, |bounds, (level, _)| bounds | 1 << level);
            let (edges, anti) = (shape.edges[v], shape.anti[v]);
            let links = LinkRow(std::array::from_fn(|level| shape.links.get(level, v)));
            Condition { range: range(v).clone(), edges, anti, bounds, links }
                .before(v.min(order.core))
        };
        let column = |&v: &usize| (pattern.real() & first(v)).count_ones() as usize;
        let mut plan = Self {
            shape,
            roots: range(0).start..range(0).end.min(vertices),
            ascends: order.ascends,
            core: order.core,
            choices: Vec::new(),
            sets: Vec::new(),
            made_at: vec![Vec::new(); order.core],
            tail: Tail::Empty,
            forbidden: Vec::new(),
            columns: order.vertices.iter().map(column).collect(),
        };
        let looped = if purpose.counts() { order.core } else { real };
        for v in 1..looped {
            let choice = plan.choose(&condition(v), v.min(order.core), true);
            plan.choices.push(choice);
        }
        if looped < real {
            plan.tail = plan.count_tail((looped..real).map(condition).collect());
        }
        for v in real..shape.size {
            let (edges, links) = (shape.anti[v], LinkRow::default());
            let set =
                plan.set(&Condition { range: range(v).clone(), edges, anti: 0, bounds: 0, links });
            plan.sets[set].is_listed = true;
            plan.sets[set].sizes.end = real - edges.count_ones() as usize + 1;
            plan.forbidden.push(set);
        }
        (1..real).for_each(|v| plan.require_room(&condition(v), (v..real).map(condition)));
        plan.settle_bounds();
        plan
    }

    /// The orderings of twins that the tail's formula counts as one.
    pub fn tail_orderings(&self) -> u128 {
        let factorial = |twins: usize| (1..=twins as u128).product::<u128>();
        match &self.tail {
            Tail::Empty => 1,
            Tail::Twins(_, twins) => factorial(*twins),
            Tail::TwoKinds([(_, first), (_, second)], _) => factorial(*first) * factorial(*second),
            Tail::Partitions { orderings, .. } => *orderings,
        }
    }

    /// The set for `condition`, which is added with its ancestors if need be. A shared set keeps
    /// only the bounds that all its users have.
    fn set(&mut self, condition: &Condition) -> usize {
        let level = (condition.edges | condition.anti).ilog2() as usize;
        let earlier = condition.before(level);
        let parent = (earlier.edges != 0).then(|| self.set(&earlier));
        parent.into_iter().for_each(|parent| self.sets[parent].is_listed = true);
        let condition = condition.before(level + 1);
        if let Some(known) = self.find(&condition) {
            self.sets[known].condition.bounds &= condition.bounds;
            return known;
        }
        self.made_at[level].push(self.sets.len());
        self.sets.push(Set { condition, level, parent, is_listed: false, sizes: 0..usize::MAX });
        self.sets.len() - 1
    }

    fn find(&self, condition: &Condition) -> Option<usize> {
        self.sets.iter().position(|set| set.condition.is_like(condition))
    }

    /// The candidates for a vertex that is matched after `levels` levels.
    fn choose(&mut self, condition: &Condition, levels: usize, is_listed: bool) -> Choice {
        let set = self.set(condition);
        self.sets[set].is_listed |= is_listed;
        let shape = &self.shape;
        let may_clash = |&level: &usize| {
            (condition.edges | condition.bounds) >> level & 1 == 0
                && shape.anti[level] & condition.edges == 0
                && shape.edges[level] & condition.anti == 0
        };
        let clashes = (0..levels).filter(may_clash).fold(0, |all, level| all | 1 << level);
        Choice { set, bounds: condition.bounds, clashes }
    }

    /// Each set on the way to `condition` must have room for all the vertices that draw from it.
    fn require_room(
        &mut self,
        condition: &Condition,
        later: impl Iterator<Item = Condition> + Clone,
    ) {
        for level in members(condition.edges | condition.anti) {
            let so_far = condition.before(level + 1);
            if let Some(set) = self.find(&so_far) {
                let users = later.clone().filter(|other| other.before(level + 1).is_like(&so_far));
                self.sets[set].sizes.start = self.sets[set].sizes.start.max(users.count());
            }
        }
    }

    /// Leaves each choice only the bounds that its set lacks. To apply those, it needs the members.
    fn settle_bounds(&mut self) {
        let counted: Vec<&mut Choice> = match &mut self.tail {
            Tail::Empty => Vec::new(),
            Tail::Twins(choice, _) => vec![choice],
            Tail::TwoKinds([(a, _), (b, _)], both) => vec![a, b, both],
            Tail::Partitions { shared, .. } => shared.iter_mut().collect(),
        };
        for choice in self.choices.iter_mut().chain(counted) {
            let set = &mut self.sets[choice.set];
            choice.bounds &= !set.condition.bounds;
            set.is_listed |= choice.bounds != 0;
        }
    }

    fn count_tail(&mut self, conditions: Vec<Condition>) -> Tail {
        let mut kinds: Vec<(usize, usize)> = Vec::new();
        for at in 0..conditions.len() {
            let is_twin =
                |kind: &&mut (usize, _)| self.shape.are_twins(self.core + kind.0, self.core + at);
            match kinds.iter_mut().find(is_twin) {
                Some(kind) => kind.1 += 1,
                None => kinds.push((at, 1)),
            }
        }
        let kinds: Vec<_> = kinds.into_iter().map(|(at, twins)| (&conditions[at], twins)).collect();
        let core = self.core;
        let mut choose = |condition: &Condition| self.choose(condition, core, false);
        match &kinds[..] {
            [(only, twins)] => Tail::Twins(choose(only), *twins),
            [(a, first), (b, second)] => {
                Tail::TwoKinds([(choose(a), *first), (choose(b), *second)], choose(&a.and(b)))
            }
            _ => {
                let all = first(conditions.len());
                let shared = |subset| {
                    members(subset).map(|v| conditions[v].clone()).reduce(|a, b| a.and(&b))
                };
                Tail::Partitions {
                    shared: (1..=all).filter_map(shared).map(|shared| choose(&shared)).collect(),
                    terms: partitions(all),
                    orderings: kinds.iter().flat_map(|kind| 1..=kind.1 as u128).product(),
                }
            }
        }
    }
}

impl Condition {
    /// The part that concerns the first `levels` levels.
    fn before(&self, levels: usize) -> Self {
        let [edges, anti, bounds] = [self.edges, self.anti, self.bounds].map(|m| m & first(levels));
        let mut links = self.links;
        links.0[levels..].fill(0);
        Self { range: self.range.clone(), edges, anti, bounds, links }
    }

    /// Whether they differ at most in their bounds.
    fn is_like(&self, other: &Self) -> bool {
        (&self.range, self.edges, self.anti, self.links)
            == (&other.range, other.edges, other.anti, other.links)
    }

    /// Where both have links from one level, those must be the same or have no arc in common.
    fn and(&self, other: &Self) -> Self {
        let links =
            LinkRow(std::array::from_fn(|level| self.links.0[level].max(other.links.0[level])));
        let shared = self.links.linked() & other.links.linked();
        let conflict = members(shared).any(|level| self.links.0[level] != other.links.0[level]);
        let (edges, anti) = (self.edges | other.edges, self.anti | other.anti);
        let range = self.range.start.max(other.range.start)..self.range.end.min(other.range.end);
        let range = if range.is_empty() || edges & anti != 0 || conflict { 0..0 } else { range };
        Self { range, edges, anti: anti & !edges, bounds: self.bounds | other.bounds, links }
    }
}

/// The partitions of `all`, each with its Möbius weight and its blocks as masks less 1.
fn partitions(all: Mask) -> Vec<(i64, Vec<usize>)> {
    if all == 0 {
        return vec![(1, Vec::new())];
    }
    let with_first =
        (1..=all).filter(|block| block & !all == 0 && block & all & all.wrapping_neg() != 0);
    let around = |block: Mask| {
        let weight: i64 = (1..i64::from(block.count_ones())).map(|size| -size).product();
        partitions(all & !block).into_iter().map(move |(rest, mut blocks)| {
            blocks.push(usize::from(block) - 1);
            (rest * weight, blocks)
        })
    };
    with_first.flat_map(around).collect()
}
