//! The program, as a user runs it.

mod axes;
mod figures;
mod folders;
mod formats;
mod journal;
mod library;
mod longer;
mod page;
mod precision;
mod results;
mod shards;
mod signals;
mod slurm;
mod submit;
mod terminal;
mod workspace;
