//! The program, as a user runs it.

mod axes;
mod figures;
mod folders;
mod formats;
mod journal;
mod lanes;
mod library;
mod longer;
mod maps;
mod methods;
mod nucleus;
mod page;
mod pins;
mod precision;
mod remarks;
mod resources;
mod results;
mod shards;
mod signals;
mod slurm;
mod submit;
mod substrates;
mod terminal;
mod working;
mod workspace;
