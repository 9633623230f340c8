//! Whole programs: the drivers, and C programs linked against the shared library.

mod c_programs;
mod commands;
mod faults;
mod folder;
#[path = "../support/launch.rs"]
mod launch;
mod survival;
mod viral;
