//! The working space for evaluating λ.

use crate::lattice::engine::ClusterFinder;
use crate::lattice::model::Model;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct ClusterCounter {
    pub(super) finder: ClusterFinder,
    /// The sites that a configuration has gained over the basin's liquid, and those that it has lost.
    #[serde(skip)]
    pub(super) changes: [Vec<u32>; 2],
}

impl ClusterCounter {
    pub fn new(model: &Model) -> Self {
        Self { finder: model.clone().into(), changes: Default::default() }
    }

    pub fn model(&self) -> &Model {
        self.finder.model()
    }
}
