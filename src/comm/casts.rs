//! Messages of any type as bytes.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

pub fn as_bytes<T: Pod>(messages: &[impl AsRef<[T]>]) -> Vec<&[u8]> {
    let mut bytes = Vec::with_capacity(messages.len());
    for message in messages {
        bytes.push(cast_slice(message.as_ref()));
    }
    bytes
}

pub fn as_bytes_mut<T: Pod>(rooms: Vec<&mut [T]>) -> Vec<&mut [u8]> {
    let mut bytes = Vec::with_capacity(rooms.len());
    for room in rooms {
        bytes.push(cast_slice_mut(room));
    }
    bytes
}
