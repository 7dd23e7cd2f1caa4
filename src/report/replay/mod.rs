//! Pictures of single trajectories: a replica of `kinetics`, or a transition path of `rate`.

pub mod files;
mod frames;
pub mod path;
pub mod replica;
mod scene;
