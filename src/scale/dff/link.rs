//! How the head and the workers talk: over MPI, or over channels between two threads.

use crossbeam_channel::{Receiver, Sender, bounded};

use super::Fire;
use crate::comm::Comm;
use crate::error::{Result, error};
use crate::util::rows::Rows;

/// Two original ids. A vertex that was lit, not reached, comes as a loop.
pub type Edge = [u64; 2];

/// The head's answer to a heartbeat.
#[derive(Clone, Copy)]
pub enum Command {
    Continue,
    /// Put the fire out, and start on the sample with this number.
    Reset(u32),
    ShutDown,
}

pub trait HeadLink {
    /// Commands a round, and returns each worker's heartbeat.
    fn round(&self, command: Command) -> Result<Rows<Edge>>;
    fn shut_down(&self) -> Result<()>;
}

pub trait WorkerLink {
    fn command(&self) -> Result<Command>;
    /// Sends each rank its vertices to burn, and returns the own ones.
    fn trade(&self, requests: &[Vec<u32>]) -> Result<Vec<u32>>;
    fn heartbeat(&self, edges: Vec<Edge>) -> Result<()>;
}

/// Every step is collective, so a failure on either side reaches the other.
pub struct Ranks<'a> {
    comm: &'a Comm,
    fire: Fire,
}

impl<'a> Ranks<'a> {
    pub fn new(comm: &'a Comm, fire: Fire) -> Self {
        Self { comm, fire }
    }

    /// The workers pass `Continue`, which adds nothing to the sum.
    fn share(&self, command: Command) -> Result<Command> {
        let code = match command {
            Command::Continue => 0,
            Command::ShutDown => 1,
            Command::Reset(sample) => 2 + sample as usize,
        };
        Ok(match self.comm.sum(code)? {
            0 => Command::Continue,
            1 => Command::ShutDown,
            code => Command::Reset((code - 2) as u32),
        })
    }
}

impl HeadLink for Ranks<'_> {
    fn round(&self, command: Command) -> Result<Rows<Edge>> {
        self.share(command)?;
        if self.fire == Fire::Wild {
            self.trade(&self.comm.outboxes())?;
        }
        self.comm.exchange(&self.comm.outboxes())
    }

    fn shut_down(&self) -> Result<()> {
        self.share(Command::ShutDown).map(drop)
    }
}

impl WorkerLink for Ranks<'_> {
    fn command(&self) -> Result<Command> {
        self.share(Command::Continue)
    }

    fn trade(&self, requests: &[Vec<u32>]) -> Result<Vec<u32>> {
        Ok(self.comm.exchange(requests)?.items)
    }

    fn heartbeat(&self, edges: Vec<Edge>) -> Result<()> {
        let mut outboxes = self.comm.outboxes();
        outboxes[0] = edges;
        self.comm.exchange::<Edge>(&outboxes).map(drop)
    }
}

/// One end of a pair of channels. A worker whose head has gone shuts down.
pub struct Channels<Out, In>(Sender<Out>, Receiver<In>);

impl Channels<Command, Vec<Edge>> {
    pub fn pair() -> (Self, Channels<Vec<Edge>, Command>) {
        let (commands, heartbeats) = (bounded(1), bounded(1));
        (Channels(commands.0, heartbeats.1), Channels(heartbeats.0, commands.1))
    }
}

impl HeadLink for Channels<Command, Vec<Edge>> {
    fn round(&self, command: Command) -> Result<Rows<Edge>> {
        let heartbeat = self.0.send(command).ok().and_then(|()| self.1.recv().ok());
        let items = heartbeat.ok_or_else(|| error!(Internal, "the worker has stopped"))?;
        Ok(Rows { offsets: vec![0, items.len()], items })
    }

    fn shut_down(&self) -> Result<()> {
        _ = self.0.send(Command::ShutDown);
        Ok(())
    }
}

impl WorkerLink for Channels<Vec<Edge>, Command> {
    fn command(&self) -> Result<Command> {
        Ok(self.1.recv().unwrap_or(Command::ShutDown))
    }

    fn trade(&self, _: &[Vec<u32>]) -> Result<Vec<u32>> {
        Ok(Vec::new())
    }

    fn heartbeat(&self, edges: Vec<Edge>) -> Result<()> {
        _ = self.0.send(edges);
        Ok(())
    }
}
