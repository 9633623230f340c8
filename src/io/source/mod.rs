//! Where bytes come from, and how they reach ranks and threads: a file, a stream, an archive or a folder.

mod archive;
mod codec;
#[cfg(feature = "codecs")]
mod decoders;
pub mod folder;
pub mod input;
pub mod parts;
pub mod same_file;
pub mod scan;
mod slices;
pub mod stream;
mod utf_16;
mod worker;

pub use input::Input;
pub use worker::Fault;
