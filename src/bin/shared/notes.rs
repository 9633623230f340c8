//! Prints each of the context's notes once, and keeps them for the report.

use std::cell::RefCell;
use std::io::Write;

use purlin::Context;

thread_local!(static PRINTED: RefCell<Vec<String>> = RefCell::default());

/// Notes that `option` was given to no effect, if it `is_unread`.
pub fn unread(context: &Context, is_unread: bool, option: &str, reason: &str) {
    if is_unread {
        context.add_note(format!("{option} is ignored: {reason}"));
    }
}

/// Prints the notes that have come since the last call, and returns those of the whole run.
pub fn print_new(context: &Context) -> Vec<String> {
    PRINTED.with_borrow_mut(|printed| {
        while let Some(note) = context.next_note() {
            if !printed.contains(&note) {
                print(context, &note);
                printed.push(note);
            }
        }
        printed.clone()
    })
}

/// Prints a remark on standard error, on rank 0.
pub fn print(context: &Context, remark: &str) {
    if context.rank() == 0 {
        super::progress::clear();
        _ = writeln!(std::io::stderr(), "note: {remark}");
    }
}
