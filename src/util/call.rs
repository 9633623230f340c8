//! Lets code that is compiled once run a closure of any type, and keeps the closure's result.

use crate::error::Result;

/// Work that can be run once.
pub trait Call {
    fn run(&mut self) -> Result<()>;
}

/// A closure, and later its result.
pub enum Pending<F, T> {
    Due(F),
    Started,
    Done(T),
}

impl<F: FnOnce() -> Result<T>, T> Call for Pending<F, T> {
    fn run(&mut self) -> Result<()> {
        let Self::Due(work) = std::mem::replace(self, Self::Started) else { unreachable!() };
        *self = Self::Done(work()?);
        Ok(())
    }
}

impl<F, T> Pending<F, T> {
    /// The result, given the `outcome` of the code that ran it.
    pub fn finish(self, outcome: Result<()>) -> Result<T> {
        match (outcome, self) {
            (Ok(()), Self::Done(value)) => Ok(value),
            (Ok(()), _) => unreachable!(),
            (Err(error), _) => Err(error),
        }
    }
}
