//! Vertex labels: a number or a word for each vertex.

use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashMap;

use super::{Graph, NONE};
use crate::error::{Result, ensure, error};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

pub struct Labels {
    /// The distinct labels of all ranks, ascending.
    pub names: Vec<String>,
    /// Which of them each own vertex has.
    pub own: Vec<u32>,
}

/// How labels name their vertices.
#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    /// By name, or by id.
    Vertex,
    /// By their places in ascending order.
    Position,
}

/// Labels for vertices that may lie on any rank.
#[derive(Default)]
pub struct Assignments {
    /// Each vertex's name, or its id or place in big-endian bytes: either way, they sort as vertices do.
    keys: Rows<u8>,
    codes: Vec<u32>,
    code_of: HashMap<String, u32>,
}

impl Assignments {
    pub fn push(&mut self, key: &[u8], label: String) -> Result<()> {
        let next = self.code_of.len() as u32;
        self.codes.try_push(*self.code_of.entry(label).or_insert(next))?;
        self.keys.push(key)
    }
}

impl Graph {
    /// Whether the vertices have labels.
    pub fn has_labels(&self) -> bool {
        self.labels().is_some()
    }

    /// Collective. This graph with labels, given as pairs of an id and a label on any ranks.
    ///
    /// Every vertex needs one label. Ids that the graph lacks are skipped.
    pub fn with_labels(&self, labels: &[[u64; 2]]) -> Result<Self> {
        self.context().together(|| {
            ensure!(!self.has_names(), Argument, "a graph of names takes its labels from a file");
            let mut given = Assignments::default();
            for [id, label] in labels {
                given.push(&id.to_be_bytes(), label.to_string())?;
            }
            self.assign_labels(vec![given], Key::Vertex)
        })
    }

    /// Collective.
    pub(crate) fn assign_labels(&self, given: Vec<Assignments>, by: Key) -> Result<Self> {
        let (comm, vertices) = (self.context().comm(), self.vertices());
        let seen: BTreeSet<_> = given.iter().flat_map(|part| part.code_of.keys()).collect();
        let all = comm.all_gather_rows(Rows::collect(seen)?)?;
        let names: BTreeSet<_> = all.iter().map(String::from_utf8_lossy).collect();
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let (keys, codes) = self.send_to_owners(given, &names, by)?;
        let mut own = memory::collect(self.ranges().own().map(|_| NONE))?;
        let mut first_conflict = usize::MAX;
        for (key, code) in keys.iter().zip(codes) {
            let local = match vertices.names() {
                _ if by == Key::Position => key
                    .first_chunk()
                    .map(|&at| usize::from_be_bytes(at) - self.ranges().own().start),
                Some(names) => names.find(key),
                None => key.first_chunk().and_then(|&id| vertices.find_own(u64::from_be_bytes(id))),
            };
            if let Some(local) = local
                && ![NONE, code].contains(&std::mem::replace(&mut own[local], code))
            {
                first_conflict = first_conflict.min(local);
            }
        }
        if let Some(local) = (0..own.len()).find(|&at| own[at] == NONE || at == first_conflict) {
            let fault = if own[local] == NONE { "no label" } else { "two different labels" };
            return Err(error!(Input, "vertex {} has {fault}", vertices.describe(local)));
        }
        Ok(self.relabelled(Some(Rc::new(Labels { names, own }))))
    }

    /// Collective. The keys that fall in this rank's range, and their labels' places in `names`.
    fn send_to_owners(
        &self,
        given: Vec<Assignments>,
        names: &[String],
        by: Key,
    ) -> Result<(Rows<u8>, Vec<u32>)> {
        let (comm, vertices) = (self.context().comm(), self.vertices());
        let key = |local: usize| match vertices.names() {
            _ if by == Key::Position => (self.ranges().own().start + local).to_be_bytes().to_vec(),
            Some(names) => names.row(local).to_vec(),
            None => vertices.own_id(local).to_be_bytes().to_vec(),
        };
        let firsts =
            comm.all_gather_rows(Rows::collect((0..self.ranges().own().len()).take(1).map(key))?)?;
        let owners: Vec<_> =
            (0..comm.size()).filter(|&r| !self.ranges().range(r).is_empty()).collect();
        let (mut keys, mut codes) = (comm.outboxes(), comm.outboxes());
        for part in &given {
            let mut places = vec![0; part.code_of.len()];
            for (name, &code) in &part.code_of {
                places[code as usize] = names.partition_point(|other| other < name) as u32;
            }
            for (key, &code) in part.keys.iter().zip(&part.codes) {
                let after = crate::util::bisect(firsts.count(), |at| firsts.row(at) <= key);
                let owner = after.checked_sub(1).map_or(0, |at| owners[at]);
                keys[owner].try_push(key)?;
                codes[owner].try_push(places[code as usize])?;
            }
        }
        let cuts = crate::util::offsets_of(keys.iter().map(Vec::len));
        let keys = comm.deal_rows(Rows::collect(keys.into_iter().flatten())?, cuts)?.0;
        Ok((keys, comm.exchange(&codes)?.items))
    }
}
