//! The program, as a user runs it.

mod figures;
mod formats;
mod journal;
mod page;
mod results;
mod shards;
mod slurm;
mod workspace;
