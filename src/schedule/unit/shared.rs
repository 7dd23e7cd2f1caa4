//! What all units of a case would work out alike, such as the plan from a pilot run.
//!
//! Each unit begins to work it out, and takes it from here as soon as another has finished. So sharing saves
//! time and changes no record.

use std::any::Any;
use std::sync::OnceLock;

#[derive(Default)]
pub struct Shared(OnceLock<Box<dyn Any + Send + Sync>>);

impl Shared {
    /// Keeps a unit's `own` value if there is none yet, and returns the one that is kept.
    pub fn exchange<T: Any + Clone + Send + Sync>(&self, own: Option<&T>) -> Option<&T> {
        let kept = match own {
            Some(own) => Some(self.0.get_or_init(|| Box::new(own.clone()))),
            None => self.0.get(),
        };
        kept?.downcast_ref()
    }
}
