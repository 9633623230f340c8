//! Makes the hubs of a lift grow: a hub's first copy, its *leader*, takes the edges of some other copies.
//!
//! That merges those copies, so every triangle stays one. Each hub draws on other copies, which brings
//! all copies near the first. No vertex or edge is lost: a copy that gives up its edges keeps one, its
//! *anchor*, and where two merged edges would coincide, the lesser hub's copy keeps its end.

use bytemuck::{Pod, Zeroable};

use super::wiring::{LOOSE, PINNED, SAMPLED, set_rarity};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::compare::histogram::Histogram;
use crate::scale::degrees::{HUBS, hub_degree};
use crate::util::random::Random;
use crate::util::{bits, memory};

/// Only vertices above this quantile of the degrees grow, and the more the nearer they are to the top.
const HUBS_FROM: f64 = 0.95;
/// The growth is fitted on this many of the largest hubs.
const FITTED_ON: usize = 256;

/// An arc's *role*: these flags, or 0 if its head is no hub and it is no anchor.
pub const TO_HUB: u8 = 1;
const ANCHORS_TAIL: u8 = 2;
pub const ANCHORS_HEAD: u8 = 4;
const TO_GREATER: u8 = 8;

/// Which copies of a vertex give their edges to its leader. All zeros stand for none.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Hub {
    /// It takes `count` of the whole copies, going round those after the first from number `1 + start`.
    start: u32,
    count: u32,
    takes_sample: u32,
    /// The leader swaps its id with this copy, so that no slab holds too many long rows.
    home: u32,
}

impl Hub {
    #[inline]
    pub fn grows(self) -> bool {
        self.count + self.takes_sample > 0
    }

    #[inline]
    pub fn takes(self, copy: usize, whole: usize) -> bool {
        let (first, count) = (1 + self.start as usize, self.count as usize);
        let round = if copy < first { copy + whole - 1 } else { copy };
        if copy == whole {
            self.takes_sample == 1
        } else {
            (copy > 0) & (round.wrapping_sub(first) < count)
        }
    }

    /// The copies that it takes.
    pub fn members(self, whole: usize) -> impl Iterator<Item = usize> {
        let round = move |step: u32| 1 + (self.start as usize + step as usize) % (whole - 1);
        (0..self.count).map(round).chain((self.takes_sample == 1).then_some(whole))
    }

    /// The copy whose id `copy` has, which is also the copy that has the id of `copy`.
    #[inline]
    pub fn swapped(self, copy: usize) -> usize {
        let home = self.home as usize;
        if copy == 0 {
            home
        } else if copy == home {
            0
        } else {
            copy
        }
    }

    /// Whether its vertex in `slab` is just that copy, with all its edges.
    #[inline]
    pub fn is_plain_in(self, slab: usize, whole: usize) -> bool {
        !self.grows() || slab != 0 && slab != self.home as usize && !self.takes(slab, whole)
    }

    /// The slab that an arc to `copy` leads to, if that end `may_move`.
    #[inline]
    pub fn landing(self, copy: usize, whole: usize, may_move: bool) -> usize {
        self.swapped(if may_move && self.takes(copy, whole) { 0 } else { copy })
    }

    /// The same hub in a lift that has `fewer` whole copies.
    pub fn among(self, whole: usize, fewer: usize) -> Self {
        let scale =
            |number: u32| f64::from(number) * (fewer - 1) as f64 / (whole - 1).max(1) as f64;
        Self { start: scale(self.start) as u32, count: scale(self.count).round() as u32, ..self }
    }
}

/// Given the copies of an arc's tail and of its head that are taken, as sets or as single flags: those
/// in which that end of the arc moves to the leader.
#[inline]
pub fn moving_ends(role: u8, [tail, head]: [u64; 2]) -> [u64; 2] {
    let unless = |flag: u8, copies: u64| if role & flag == 0 { copies } else { 0 };
    let [tail, head] = [unless(ANCHORS_TAIL, tail), unless(ANCHORS_HEAD, head)];
    if role & TO_GREATER != 0 { [tail & !head, head] } else { [tail, head & !tail] }
}

pub struct Hubs {
    /// For each known vertex.
    pub known: Vec<Hub>,
    /// Alongside the base's arcs.
    pub roles: Vec<u8>,
}

impl Hubs {
    /// Collective. Hubs whose [`hub_degree`] is near `goal`, in a lift with `whole` copies and `factor` times
    /// the vertices. It pins the edges between them in the arcs' `flags`.
    pub fn new(
        base: &Graph,
        flags: &mut [u8],
        (whole, factor): (usize, f64),
        goal: f64,
        seed: u64,
    ) -> Result<Self> {
        let (context, rows, halo) = (base.context(), base.rows(), &*base.halo()?);
        let (team, first, own) = (context.team(), base.ranges().own().start, halo.own());
        let mut known = choose(base, flags, (whole, factor), goal, seed)?;
        let degrees = halo.spread(context, |local| rows.degree(local) as u32)?;

        // An anchor in a triangle, and to a vertex that stays, holds its copy to the rest for certain.
        let anchors = halo.spread(context, |local| {
            let merit = |&arc: &usize| {
                let head = halo.index(rows.items[arc]);
                let (is_tight, is_sampled) = (flags[arc] & LOOSE == 0, flags[arc] & SAMPLED != 0);
                (degrees[head] > 1, !known[head].grows(), is_tight, is_sampled, degrees[head])
            };
            let best = known[own.start + local].grows().then(|| rows.span(local).max_by_key(merit));
            best.flatten().map_or(Vertex::NONE, |arc| rows.items[arc])
        })?;
        team.update(&mut known[own.clone()], |local, hub| {
            let anchor = rows.position(local, &anchors[own.start + local]);
            hub.takes_sample &= u32::from(anchor.is_some_and(|arc| flags[arc] & SAMPLED != 0));
            hub.home *= u32::from(hub.grows());
        });
        halo.pull(context, &mut known)?;

        // Most heads are no hubs, and this is all that is read of those.
        let grows = team.bitmap(known.len(), |at| known[at].grows())?;
        let mut roles = memory::zeroed(rows.items.len())?;
        rows.update_alongside(team, &mut roles, |local, roles| {
            let (tail, from) = (own.start + local, Vertex::new(first + local));
            for (role, &to) in roles.iter_mut().zip(rows.row(local)) {
                let head = halo.index(to);
                *role = ANCHORS_TAIL * u8::from(anchors[tail] == to);
                if bits::get(&grows, head) {
                    *role |= TO_HUB
                        | (ANCHORS_HEAD * u8::from(anchors[head] == from))
                        | (TO_GREATER * u8::from((degrees[head], head) > (degrees[tail], tail)));
                }
            }
        });
        rows.update_alongside(team, flags, |local, flags| {
            if known[own.start + local].grows() {
                let arcs = flags.iter_mut().zip(&roles[rows.span(local)]);
                let between_hubs = arcs.filter(|arc| arc.1 & TO_HUB != 0);
                between_hubs.for_each(|(flags, _)| set_rarity(flags, PINNED));
            }
        });
        Ok(Self { known, roles })
    }
}

/// How many copies a hub takes.
#[derive(Clone, Copy)]
struct Taper {
    /// Growth starts above the first of these degrees, and is full from the second.
    span: [f64; 2],
    whole: usize,
    factor: f64,
}

impl Taper {
    /// For a vertex of this `degree`, if the largest grow by `growth`. The two numbers of its `luck`, from 0
    /// to 1, settle the fractions of copies.
    fn hub(self, degree: usize, growth: f64, luck: [f64; 2]) -> Hub {
        let ([floor, top], degree) = (self.span, degree as f64);
        if degree <= floor {
            return Hub::zeroed();
        }
        let height = ((degree / floor).ln() / (top.max(floor + 1.0) / floor).ln()).min(1.0);
        let share = ((growth.powf(height) - 1.0) / (self.factor - 1.0)).clamp(0.0, 1.0);
        let count = (share * (self.whole - 1) as f64 + luck[0]) as u32;
        Hub { count, takes_sample: (luck[1] < share).into(), ..Hub::zeroed() }
    }
}

/// Collective. The hub of each known vertex.
fn choose(
    base: &Graph,
    flags: &[u8],
    (whole, factor): (usize, f64),
    goal: f64,
    seed: u64,
) -> Result<Vec<Hub>> {
    let (context, rows, first) = (base.context(), base.rows(), base.ranges().own().start);
    let degrees = Histogram::of_degrees(base)?;
    let [top, next] = [HUBS - 1, HUBS].map(|rank| degrees.descending().nth(rank).unwrap_or(0));
    // A small graph has hubs from further down, but they are never the most of it.
    let floor = degrees.quantile(HUBS_FROM).min(next).max(degrees.quantile(0.5)).max(1) as usize;
    let taper = Taper { span: [floor as f64, top as f64], whole, factor };
    let sampled = |local: usize| {
        flags[rows.span(local)].iter().filter(|&&flags| flags & SAMPLED != 0).count()
    };
    let largest = context.comm().smallest(context.team(), FITTED_ON, rows.count(), |local| {
        let degree = rows.degree(local);
        (degree >= floor.min(top as usize)).then(|| [!degree, first + local, sampled(local)])
    })?;

    // The largest hub grows even where copies of the top few would make up the mean.
    let nominal = goal / hub_degree(degrees.descending()).max(1.0);
    let ranked = |rank: usize, growth: f64| {
        // Steps of irrational length spread the roundings evenly over neighbouring ranks.
        let luck = [0.75 + 0.618_034 * rank as f64, 0.25 + 0.414_214 * rank as f64].map(f64::fract);
        let growth = if rank == 0 { growth.max(nominal) } else { growth };
        taper.hub(!largest[rank][0], growth, luck)
    };
    let excess = |growth: f64| {
        let mut grown = Vec::new();
        for (rank, &[degree, _, sampled]) in largest.iter().enumerate() {
            let (degree, Hub { count, takes_sample, .. }) = (!degree as u64, ranked(rank, growth));
            let taken = u64::from(takes_sample) * sampled as u64;
            grown.extend([degree * u64::from(1 + count) + taken, sampled as u64 - taken]);
            grown.extend(std::iter::repeat_n(degree, (whole - 1 - count as usize).min(HUBS)));
        }
        grown.sort_unstable();
        hub_degree(grown.into_iter().rev()) - goal
    };
    let mut bracket = [1.0, factor];
    for _ in 0..20 {
        let middle = f64::sqrt(bracket[0] * bracket[1]);
        bracket[usize::from(excess(middle) > 0.0)] = middle;
    }
    let growth = bracket[usize::from(excess(bracket[1]).abs() <= excess(bracket[0]).abs())];

    let hub = |local: usize| {
        let mut random = Random::new(!seed, (first + local) as u64);
        let (degree, luck) = (rows.degree(local), [random.unit(), random.unit()]);
        let rank = largest.binary_search_by_key(&[!degree, first + local], |hub| [hub[0], hub[1]]);
        let hub =
            rank.map_or_else(|_| taper.hub(degree, growth, luck), |rank| ranked(rank, growth));
        Hub { start: random.below(whole as u64 - 1) as u32, ..hub }
    };
    let own = |local: usize| if rows.degree(local) > floor { hub(local) } else { Hub::zeroed() };
    let own = context.team().tabulate(rows.count(), own)?;
    let moved = own.iter().enumerate().map(|(local, hub)| hub.count as usize * rows.degree(local));
    // The leaders add at most half as many arcs to a slab as it had.
    let homes = (1 + 2 * context.comm().sum(moved.sum())? / base.arc_count().max(1)).min(whole);
    base.halo()?.spread(context, |local| {
        let home = Random::new(seed, !(first + local) as u64).below(homes as u64) as u32;
        Hub { home, ..own[local] }
    })
}
