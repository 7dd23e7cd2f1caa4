//! The interface that is being worked on.

use crate::sampling::forward_flux::basin::Population;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Interface {
    /// A place in the catalogue.
    pub basin: usize,
    pub channel: usize,
    pub lambda: u32,
    /// The configurations that have reached it.
    pub starts: Population,
    /// The number of successful trials that is wanted.
    pub successes: u32,
    /// A weight that is too small to matter to the lifetime.
    pub negligible: f64,
}
