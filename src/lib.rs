pub mod engine;
pub mod model;
pub mod stats;
pub mod theory;
