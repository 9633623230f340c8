//! Messages that ranks leave with each other as they go, while none of them keeps step.

use std::rc::Rc;

use crate::comm::courier::Courier;
use crate::comm::{Comm, Pause, Reduction};
use crate::error::Result;

pub struct Deposits<'a> {
    comm: &'a Comm,
    courier: Courier<'a>,
    /// The messages for each rank so far.
    sent: Vec<u64>,
    received: u64,
}

impl<'a> Deposits<'a> {
    /// `comm` is for this alone.
    pub fn new(comm: &'a Comm) -> Self {
        Self { comm, courier: Courier::new(comm, false), sent: vec![0; comm.size()], received: 0 }
    }

    pub fn send(&mut self, to: usize, message: Vec<u8>) -> Result<()> {
        self.courier.send(to, Rc::new(message)).map(|()| self.sent[to] += 1)
    }

    /// Hands `take` those that have come.
    pub fn receive(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        while let Some((_, message)) = self.courier.receive()? {
            self.received += 1;
            take(&message)?;
        }
        Ok(())
    }

    /// Collective, also on `others`. Likewise for all that are still on their way, even after `take` has failed.
    pub fn finish(
        mut self,
        others: &Comm,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        others.reduce(&mut self.sent, Reduction::Sum)?;
        let (mut pause, mut outcome) = (Pause::default(), Ok(()));
        while self.received < self.sent[self.comm.rank()] || self.courier.is_sending(|_| true) {
            self.receive(|message| {
                outcome = outcome.clone().and_then(|()| take(message));
                Ok(())
            })?;
            std::thread::sleep(pause.next(self.courier.is_receiving()));
        }
        outcome
    }
}
