//! All that is known of earlier releases: their formats, their random-number versions and their faults.
//! No other module names an old format or version.

mod audit;
mod faults;
mod format_1;
mod records;
pub mod rows;
mod streams;

pub use audit::{Audit, AuditVerdict};
pub use faults::{invalidating_fault, possible_faults};
pub use format_1::{OldSettings, has_checksum_only, unlisted_results};
pub use records::has_rounded_growth;
pub use streams::{
    assumed_design_effect, larger_first_round, may_have_used_vectors, stagger_of_lone_batch, stream,
};
