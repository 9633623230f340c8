//! Whole programs: the drivers, and C programs linked against the shared library.

mod abi;
mod analytics;
mod c_programs;
mod commands;
mod faults;
mod folder;
mod fortran;
mod installed;
mod job;
#[path = "../support/launch.rs"]
mod launch;
mod launchers;
mod layers;
mod manual;
mod many_ranks;
mod network;
mod notes;
mod placement;
mod python;
mod queries;
mod skip;
mod storage;
mod subgraphs;
mod survival;
mod viral;
