//! Values that a file or the caller gives to vertices, on their way to the owners.

use std::rc::Rc;

use super::codes::Codes;
use super::keys::Key;
use super::labels::Labels;
use super::{Graph, NONE};
use crate::error::{Result, error};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// Values, as text, for vertices that may lie on any rank.
#[derive(Default)]
pub struct Assignments {
    keys: Rows<u8>,
    codes: Vec<u32>,
    values: Codes,
}

impl Assignments {
    /// Those of pairs of an id and a number.
    pub fn of_pairs(pairs: &[[u64; 2]]) -> Result<Self> {
        let mut given = Self::default();
        for [id, value] in pairs {
            given.push(&id.to_be_bytes(), value.to_string())?;
        }
        Ok(given)
    }

    pub fn push(&mut self, key: &[u8], value: String) -> Result<()> {
        self.codes.try_push(self.values.of(value))?;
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
            self.assign_labels(vec![Assignments::of_pairs(labels)?], self.vertices().key_of_ids())
        })
    }

    /// Collective.
    pub(crate) fn assign_labels(&self, given: Vec<Assignments>, by: Key) -> Result<Self> {
        let names = Codes::all_texts(self.context(), given.iter().map(|part| &part.values))?;
        let place = |name: &String| names.partition_point(|other| other < name) as u32;
        let own = self.assign(given, by, "label", place)?;
        Ok(self.relabelled(Some(Rc::new(Labels { names, own }))))
    }

    /// Collective. The `number` of each own vertex's value, which messages call a `thing`.
    /// Every vertex needs exactly one.
    pub(super) fn assign(
        &self,
        given: Vec<Assignments>,
        by: Key,
        thing: &str,
        number: impl Fn(&String) -> u32,
    ) -> Result<Vec<u32>> {
        let vertices = self.vertices();
        let (keys, numbers) = self.send_to_owners(given, by, number)?;
        let mut own = memory::collect(self.ranges().own().map(|_| NONE))?;
        let mut first_conflict = usize::MAX;
        for (key, number) in keys.iter().zip(numbers) {
            if let Some(local) = vertices.find_own_key(key, by)
                && ![NONE, number].contains(&std::mem::replace(&mut own[local], number))
            {
                first_conflict = first_conflict.min(local);
            }
        }
        if let Some(local) = (0..own.len()).find(|&at| own[at] == NONE || at == first_conflict) {
            let fault = match own[local] {
                NONE => format!("no {thing}"),
                _ => format!("two different {thing}s"),
            };
            return Err(error!(Input, "vertex {} has {fault}", vertices.describe(local)));
        }
        Ok(own)
    }

    /// Collective. The keys that fall in this rank's range, and the numbers of their values.
    fn send_to_owners(
        &self,
        given: Vec<Assignments>,
        by: Key,
        number: impl Fn(&String) -> u32,
    ) -> Result<(Rows<u8>, Vec<u32>)> {
        let (comm, keys) = (self.context().comm(), given.iter().flat_map(|part| part.keys.iter()));
        let (owners, keys, _) = self.vertices().send_keys(keys, by)?;
        let (mut owners, mut numbers) = (owners.into_iter(), comm.outboxes());
        for part in &given {
            let of_code = part.values.numbered(&number);
            for (&code, owner) in part.codes.iter().zip(&mut owners) {
                numbers[owner].try_push(of_code[code as usize])?;
            }
        }
        Ok((keys, comm.exchange(&numbers)?.items))
    }
}
