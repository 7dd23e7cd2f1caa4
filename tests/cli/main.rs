//! The program, as a user runs it.

mod figures;
mod folders;
mod formats;
mod journal;
mod page;
mod results;
mod shards;
mod signals;
mod slurm;
mod submit;
mod terminal;
mod workspace;
