//! Messages between two ranks. No call waits, so a rank that has died holds nobody up.

use std::collections::HashMap;
use std::ffi::c_int;
use std::rc::Rc;

use mpi::ffi;

use super::Comm;
use super::peers::{Peers, byte, check};
use crate::error::Result;
use crate::util::memory;

/// A message travels in parts of at most this size.
const PART_BYTES: usize = 1 << 20;
/// The tags of a message's parts. Collective exchanges use 0.
const MORE: c_int = 1;
const LAST: c_int = 2;
/// The tag of a message with no content, which waits for no message before it.
const DISMISSAL: c_int = 3;

struct Arrival {
    from: usize,
    last: bool,
    request: ffi::MPI_Request,
    bytes: Vec<u8>,
}

/// This rank's messages in flight. Those from one rank arrive in the order they were sent.
pub struct Courier<'a> {
    peers: Option<&'a Peers>,
    departures: Vec<(usize, ffi::MPI_Request, Rc<Vec<u8>>)>,
    arrivals: Vec<Arrival>,
    /// The first parts of messages, by sender.
    begun: HashMap<usize, Vec<Vec<u8>>>,
    /// Whether a failure to reach a rank is taken as silence.
    tolerant: bool,
    is_dismissed: bool,
}

impl<'a> Courier<'a> {
    /// No collective may start on any rank until all messages have been received.
    pub fn new(comm: &'a Comm, tolerant: bool) -> Self {
        Self {
            peers: comm.peers.as_ref(),
            departures: Vec::new(),
            arrivals: Vec::new(),
            begun: HashMap::new(),
            tolerant,
            is_dismissed: false,
        }
    }

    /// Starts sending `message`, which is not empty.
    pub fn send(&mut self, to: usize, message: Rc<Vec<u8>>) -> Result<()> {
        let peers = self.peers.expect("a message goes to another rank");
        peers.count_sent(message.len());
        let mut parts = message.chunks(PART_BYTES.min(peers.piece.get())).peekable();
        while let Some(part) = parts.next() {
            let tag = if parts.peek().is_some() { MORE } else { LAST };
            self.start_departure(to, tag, part, &message)?;
        }
        Ok(())
    }

    /// Tells a rank to wait for no more messages.
    ///
    /// A long message needs its sender's help to arrive. If the sender has gone by the time that a
    /// stalled rank wakes, that message holds up all later ones for good. This gets past it.
    pub fn dismiss(&mut self, rank: usize) -> Result<()> {
        let nothing = Rc::new(vec![0]);
        self.start_departure(rank, DISMISSAL, &nothing[..0], &nothing)
    }

    /// Whether [`receive`](Self::receive) has seen that this rank is dismissed.
    pub fn is_dismissed(&self) -> bool {
        self.is_dismissed
    }

    /// Starts sending `part` of `message`.
    fn start_departure(
        &mut self,
        to: usize,
        tag: c_int,
        part: &[u8],
        message: &Rc<Vec<u8>>,
    ) -> Result<()> {
        let peers = self.peers.expect("a message goes to another rank");
        let (from, len) = (part.as_ptr().cast(), part.len() as c_int);
        // SAFETY: the message is kept until its request completes, or for good.
        let (code, request) = unsafe {
            let mut request = ffi::RSMPI_REQUEST_NULL;
            (ffi::MPI_Isend(from, len, byte(), to as _, tag, peers.raw, &mut request), request)
        };
        if code == 0 {
            self.departures.push((to, request, Rc::clone(message)));
        }
        self.excuse(code)
    }

    /// A whole message and its sender, if one has come.
    pub fn receive(&mut self) -> Result<Option<(usize, Vec<u8>)>> {
        let Some(peers) = self.peers else { return Ok(None) };
        self.departures.retain_mut(|(_, request, _)| poll(request).is_none());
        self.start_arrivals(peers)?;
        let (mut at, mut waiting_for) = (0, Vec::new());
        while let Some(arrival) = self.arrivals.get_mut(at) {
            let in_turn = !waiting_for.contains(&arrival.from);
            let ended = if in_turn { poll(&mut arrival.request) } else { None };
            if ended != Some(0) {
                waiting_for.extend(in_turn.then_some(arrival.from));
                self.excuse(ended.unwrap_or(0))?;
                at += 1;
                continue;
            }
            let Arrival { from, last, bytes, .. } = self.arrivals.remove(at);
            self.begun.entry(from).or_default().push(bytes);
            if last {
                let parts = self.begun.remove(&from).unwrap_or_default();
                return Ok(Some((from, memory::concat(parts)?)));
            }
        }
        Ok(None)
    }

    /// Whether a message to one of these ranks is still on its way out.
    pub fn is_sending(&self, to: impl Fn(usize) -> bool) -> bool {
        self.departures.iter().any(|departure| to(departure.0))
    }

    /// Whether a part of a message is on its way in.
    pub fn is_receiving(&self) -> bool {
        !self.arrivals.is_empty()
    }

    fn start_arrivals(&mut self, peers: &Peers) -> Result<()> {
        loop {
            // SAFETY: a status is plain integers. The buffer has the probed length, and is kept
            // until its request completes, or for good.
            unsafe {
                let (mut status, mut found, mut len) = (std::mem::zeroed(), 0, 0);
                let (anyone, any_tag) = (ffi::RSMPI_ANY_SOURCE, ffi::RSMPI_ANY_TAG);
                let code = ffi::MPI_Iprobe(anyone, any_tag, peers.raw, &mut found, &mut status);
                if code != 0 || found == 0 {
                    return self.excuse(code);
                }
                check(ffi::MPI_Get_count(&status, byte(), &mut len))?;
                let (from, tag) = (status.MPI_SOURCE, status.MPI_TAG);
                let (mut bytes, mut request) = (vec![0u8; len as usize], ffi::RSMPI_REQUEST_NULL);
                let to = bytes.as_mut_ptr().cast();
                let code = ffi::MPI_Irecv(to, len, byte(), from, tag, peers.raw, &mut request);
                if code != 0 {
                    return self.excuse(code);
                }
                if tag == DISMISSAL {
                    self.is_dismissed = true;
                    poll(&mut request);
                    continue;
                }
                self.arrivals.push(Arrival { from: from as _, last: tag == LAST, request, bytes });
            }
        }
    }

    fn excuse(&self, code: c_int) -> Result<()> {
        if self.tolerant { Ok(()) } else { check(code) }
    }
}

/// The code with which `request` has ended, if it has. A failure is given again on each call.
fn poll(request: &mut ffi::MPI_Request) -> Option<c_int> {
    // SAFETY: the request is live, or null after an earlier call.
    unsafe {
        if *request == ffi::RSMPI_REQUEST_NULL {
            return Some(-1);
        }
        let mut ended = 0;
        let code = ffi::MPI_Test(request, &mut ended, ffi::RSMPI_STATUS_IGNORE);
        (ended != 0 || code != 0).then_some(code)
    }
}

impl Drop for Courier<'_> {
    fn drop(&mut self) {
        // What is left was bound to or from a lost rank, and MPI may yet touch its buffer.
        self.departures.drain(..).for_each(std::mem::forget);
        self.arrivals.drain(..).for_each(std::mem::forget);
    }
}
