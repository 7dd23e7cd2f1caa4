//! What a run tells its caller on the way.

/// Given to [`Runner::on_event`](crate::Runner::on_event).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// About twice a second, and after each round of a precision.
    Progress(Progress<'a>),
    /// A sentence on what the run does, such as what it resumes.
    Note(&'a str),
    /// A sentence on what may be amiss. The results have their own.
    Warning(&'a str),
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// By this run.
    pub units_done: u64,
    /// With a precision, this includes a guess at the later rounds.
    pub units_left: u64,
    /// A guess at their time on one core. Until the first unit has ended, it may be far too low.
    pub core_seconds_left: f64,
    pub(crate) is_lower_bound: bool,
    /// For each of [`Study::points`](crate::Study::points), the precision of its last whole round,
    /// if that gave an interval. Empty unless the study asks for a precision.
    pub precisions: &'a [Option<f64>],
}

pub(super) type Listener<'a> = dyn FnMut(Event) + 'a;
