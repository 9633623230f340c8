//! The graph's *twins*: vertices with the same label and the same neighbours.
//!
//! Swapping two of them turns a match into a match. So a count may take the members of a class in
//! one order only, and multiply, as BoostISO does (Ren and Wang, VLDB 2015). That *folds* the graph.

use super::replica::Replica;
use crate::error::Result;
use crate::parallel::sort::sort;
use crate::parallel::team::Team;
use crate::util::memory;
use crate::util::random::fingerprint;

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Member {
    /// The smallest vertex of its class.
    leader: u32,
    /// How many of the class are smaller, and how many are not.
    before: u32,
    left: u32,
}

pub struct Twins(Vec<Member>);

impl Twins {
    pub fn find(team: &Team, replica: &Replica) -> Result<Self> {
        let key =
            |v: usize| [fingerprint(&(replica.label_of(v as u32), replica.rows.row(v))), v as u64];
        let mut keys = team.tabulate(replica.rows.count(), key)?;
        sort(team, &mut keys)?;
        let mut members = memory::zeroed(keys.len())?;
        let describe = |v: u64| (replica.label_of(v as u32), replica.held_row(v as u32));
        for class in keys.chunk_by(|a, b| a[0] == b[0] && describe(a[1]) == describe(b[1])) {
            for (before, &[_, v]) in (0..).zip(class) {
                let (leader, left) = (class[0][1] as u32, class.len() as u32 - before);
                members[v as usize] = Member { leader, before, left };
            }
        }
        Ok(Self(members))
    }

    /// By what factor folding lessens the walks of two edges, which a search repeats level after
    /// level. Leaves are not counted, since no loop goes on from them.
    pub fn gain(&self, replica: &Replica) -> f64 {
        let (mut whole, mut folded) = (0.0, 1.0);
        for v in replica.vertices() {
            let inner = replica.held_row(v).iter().filter(|&&w| replica.degree(w) > 1);
            let count = inner.clone().count() as f64;
            whole += count * count;
            if self.0[v as usize].before == 0 {
                folded += count * inner.filter(|&&w| self.0[w as usize].before == 0).count() as f64;
            }
        }
        whole / folded
    }

    /// Whether `vertex` is the first of its class that is not among the `matched`, which were such too.
    #[inline]
    pub fn is_next(&self, vertex: u32, matched: &[u32]) -> bool {
        let Member { leader, before, .. } = self.0[vertex as usize];
        before as usize <= matched.len()
            && matched.iter().filter(|&&v| self.0[v as usize].leader == leader).count()
                == before as usize
    }

    /// The maps that the `matched` stand for, if that fits.
    pub fn weight(&self, matched: &[u32]) -> Option<u128> {
        matched.iter().map(|&v| self.0[v as usize].left.into()).try_fold(1, u128::checked_mul)
    }
}
