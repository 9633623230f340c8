//! Checked access to what C passes in.

use std::ffi::{CStr, CString, OsStr, c_char};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::NonNull;

use bytemuck::Zeroable;

use super::status::{guard, purlin_status};
use crate::context::Context;
use crate::error::{Error, Result, ensure, error};
use crate::graph::arrays::Deferred;
use crate::util::memory;

/// A place for a result that is known not to be NULL.
pub(super) struct Output<T>(NonNull<T>);

impl<T> Output<T> {
    /// Always `Ok`, so that it can end a guarded body.
    pub(super) fn set(self, value: T) -> Result<()> {
        unsafe { self.0.write(value) };
        Ok(())
    }
}

fn non_null<T>(pointer: *const T, name: &str) -> Result<NonNull<T>> {
    NonNull::new(pointer.cast_mut()).ok_or_else(|| is_null(name))
}

#[cold]
fn is_null(name: &str) -> Error {
    error!(Argument, "{name} is NULL")
}

pub(super) unsafe fn output<T>(pointer: *mut T, name: &str) -> Result<Output<T>> {
    non_null(pointer, name).map(Output)
}

pub(super) unsafe fn borrow<'a, T>(pointer: *const T, name: &str) -> Result<&'a T> {
    Ok(unsafe { non_null(pointer, name)?.as_ref() })
}

pub(super) unsafe fn borrow_mut<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut T> {
    Ok(unsafe { non_null(pointer, name)?.as_mut() })
}

/// The start of an array that is not empty.
fn start_of<T>(pointer: *const T, len: u64, name: &str) -> Result<*mut T> {
    ensure!(len <= (isize::MAX as usize / size_of::<T>()) as u64, Argument, "{name} is too long");
    ensure!(pointer.is_aligned(), Argument, "{name} is not aligned for its type");
    non_null(pointer, name).map(NonNull::as_ptr)
}

/// An array, which may be NULL if it is empty.
pub(super) unsafe fn array<'a, T>(pointer: *const T, len: u64, name: &str) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    Ok(unsafe { std::slice::from_raw_parts(start_of(pointer, len, name)?, len as usize) })
}

pub(super) unsafe fn array_mut<'a, T>(
    pointer: *mut T,
    len: u64,
    name: &str,
) -> Result<&'a mut [T]> {
    if len == 0 {
        return Ok(&mut []);
    }
    Ok(unsafe { std::slice::from_raw_parts_mut(start_of(pointer, len, name)?, len as usize) })
}

/// An array of texts.
pub(super) unsafe fn texts<'a>(
    pointer: *const *const c_char,
    len: u64,
    name: &str,
) -> Result<Vec<&'a str>> {
    let (pointers, name) = (unsafe { array(pointer, len, name) }?, format!("one of the {name}"));
    let mut texts = memory::with_capacity(pointers.len())?;
    for &pointer in pointers {
        texts.push(unsafe { text(pointer, &name) }?);
    }
    Ok(texts)
}

/// The caller's array, its capacity and its name.
pub(super) struct Room<T>(pub *mut T, pub u64, pub &'static str);

/// A collective call that fills the caller's arrays. Every check is agreed before any is written.
pub(super) unsafe fn copy_out<'a, H: Handle + 'a, T: Send + Zeroable + 'a, const N: usize>(
    handle: *const H,
    rooms: [Room<T>; N],
    work: impl FnOnce(&'a H) -> Result<[Deferred<'a, T>; N]>,
) -> purlin_status {
    guard(|| {
        let handle = unsafe { borrow(handle, H::NAME) }?;
        let checked = || unsafe { fit(handle.context(), rooms, work(handle)?) };
        handle.context().together(checked).map(fill_all)
    })
}

/// The caller's arrays, each with the values that it is to get.
type Fitted<'a, T> = Vec<(&'a mut [T], Deferred<'a, T>)>;

unsafe fn fit<'a, T, const N: usize>(
    context: &Context,
    rooms: [Room<T>; N],
    columns: [Deferred<'a, T>; N],
) -> Result<Fitted<'a, T>> {
    let mut fitted = Vec::new();
    for (Room(pointer, capacity, name), values) in rooms.into_iter().zip(columns) {
        let (len, rank) = (values.len as u64, context.rank());
        ensure!(
            capacity >= len,
            Argument,
            "the capacity is {capacity}, but {name} needs {len} on rank {rank}"
        );
        fitted.push((unsafe { array_mut(pointer, len, name) }?, values));
    }
    Ok(fitted)
}

fn fill_all<T: Send + Zeroable>(fitted: Fitted<T>) {
    for (room, values) in fitted {
        values.fill(room);
    }
}

/// A call that reads one value from a handle, on this rank alone. Messages call its place `name`.
pub(super) unsafe fn inspect<H: Handle, T>(
    handle: *const H,
    place: *mut T,
    name: &str,
    read: impl FnOnce(&H) -> T,
) -> purlin_status {
    guard(|| unsafe { output(place, name)?.set(read(borrow(handle, H::NAME)?)) })
}

/// A collective call that has no output.
pub(super) unsafe fn collectively<H: Handle>(
    handle: *const H,
    work: impl FnOnce(&H) -> Result<()>,
) -> purlin_status {
    guard(|| {
        let handle = unsafe { borrow(handle, H::NAME) }?;
        handle.context().together(|| work(handle))
    })
}

/// A copy of an array, for which NULL and a length of 0 stand for none at all.
pub(super) unsafe fn optional_list<T: Copy>(
    pointer: *const T,
    len: u64,
    name: &str,
) -> Result<Option<Vec<T>>> {
    let copy = || memory::collect(unsafe { array(pointer, len, name) }?.iter().copied());
    (!pointer.is_null() || len > 0).then(copy).transpose()
}

/// Copies `values` into the caller's array.
pub(super) unsafe fn fill<T>(pointer: *mut T, values: &[T]) {
    if !values.is_empty() {
        unsafe { pointer.copy_from_nonoverlapping(values.as_ptr(), values.len()) };
    }
}

pub(super) unsafe fn path<'a>(pointer: *const c_char, name: &str) -> Result<&'a Path> {
    let text = unsafe { CStr::from_ptr(non_null(pointer, name)?.as_ptr()) };
    Ok(Path::new(OsStr::from_bytes(text.to_bytes())))
}

pub(super) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    unsafe { path(pointer, name) }?.to_str().ok_or_else(|| error!(Argument, "{name} is not UTF-8"))
}

/// Text that C can point at for as long as its owner lives.
pub(super) fn kept(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

/// A collective call that gives one value. Every check is agreed before it is set.
pub(super) unsafe fn compute<H: Handle, T>(
    handle: *const H,
    value: *mut T,
    work: impl FnOnce(&H) -> Result<T>,
) -> purlin_status {
    unsafe { deliver(handle, value, "the output", work, std::convert::identity) }
}

/// Like [`compute`], and sets what `wrap` makes of the value. Messages call its place `name`.
pub(super) unsafe fn deliver<H: Handle, T, U>(
    handle: *const H,
    place: *mut U,
    name: &str,
    work: impl FnOnce(&H) -> Result<T>,
    wrap: impl FnOnce(T) -> U,
) -> purlin_status {
    guard(|| {
        let handle = unsafe { borrow(handle, H::NAME) }?;
        let checked = || Ok((unsafe { output(place, name) }?, work(handle)?));
        let (place, value) = handle.context().together(checked)?;
        place.set(wrap(value))
    })
}

pub(super) fn into_handle<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

pub(super) unsafe fn free<T>(handle: *mut T) {
    guard(|| {
        drop(NonNull::new(handle).map(|handle| unsafe { Box::from_raw(handle.as_ptr()) }));
        Ok(())
    });
}

/// A handle through which a call reaches the other ranks.
pub(super) trait Handle {
    const NAME: &str;
    fn context(&self) -> &Context;
}

/// A collective call that makes a new handle. Every check is agreed before `made` is set.
pub(super) unsafe fn make<H: Handle, T>(
    handle: *const H,
    made: *mut *mut T,
    work: impl FnOnce(&H) -> Result<T>,
) -> purlin_status {
    unsafe { deliver(handle, made, "the output", work, into_handle) }
}

/// An options struct. Its first field is a `u64` that holds its size, and it has no padding, so
/// that a later release can add fields at its end.
pub(super) trait Options: Copy {
    const DEFAULT: Self;
}

const SIZE_FIELD: usize = size_of::<u64>();

fn check_size<T>(size: u64) -> Result<usize> {
    let plausible = (SIZE_FIELD as u64..=size_of::<T>() as u64).contains(&size);
    ensure!(
        plausible && size.is_multiple_of(SIZE_FIELD as u64),
        Argument,
        "the options' size is {size}: they lack their _init call, or come from a newer Purlin"
    );
    Ok(size as usize)
}

pub(super) unsafe fn init_options<T: Options>(options: *mut T, size: u64) -> purlin_status {
    guard(|| {
        let (options, defaults) = (non_null(options, "options")?, T::DEFAULT);
        let len = check_size::<T>(size)?;
        unsafe {
            options.cast::<u8>().copy_from_nonoverlapping(NonNull::from(&defaults).cast(), len);
            options.cast::<u64>().write(size);
        }
        Ok(())
    })
}

/// The caller's options, with defaults for the fields that its release did not have.
pub(super) unsafe fn read_options<T: Options>(options: *const T) -> Result<T> {
    let mut read = T::DEFAULT;
    if !options.is_null() {
        unsafe {
            let len = check_size::<T>(options.cast::<u64>().read())?;
            (&raw mut read).cast::<u8>().copy_from_nonoverlapping(options.cast(), len);
        }
    }
    Ok(read)
}

/// The entry of `choices` that a constant of the header stands for.
pub(super) fn choose<T: Copy>(constant: u32, choices: &[(u32, T)], name: &str) -> Result<T> {
    let found = choices.iter().find(|choice| choice.0 == constant);
    found.map(|choice| choice.1).ok_or_else(|| error!(Argument, "{constant} is not a valid {name}"))
}
