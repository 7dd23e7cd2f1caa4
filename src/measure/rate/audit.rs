//! The search for a channel that a run missed.
//!
//! The channel that carried fewer of the run's escapes is sampled again, by its own nucleus alone.
//! If the order parameter saw that channel, this finds the rate that the run had found there.

use super::Obstacle;
use super::channel::{Channel, pinning_stretch};
use super::sampling::{Ending, Run, Sampling};
use super::strategy::{Failure, Strategy};
use super::walker::OrderParameter;
use crate::engine::Stream;
use crate::estimate::Estimate;
use crate::model::Model;
use crate::scan::Case;
use crate::stats::jackknife;
use serde::{Deserialize, Serialize};

/// The other channel's climb stops where it can add no more than this share to the rate.
const NEGLIGIBLE: f64 = 0.01;
/// A smaller excess than this may only be a difference in how the two runs count an escape.
const TOLERATED: f64 = 0.05;
const FEWEST_SUCCESSES: u32 = 16;

/// Escapes per MCS.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Audit {
    pub channel: Channel,
    /// What the run found, through both channels.
    pub total: f64,
    /// Its part through this one.
    pub seen: f64,
    /// What this channel's own nucleus gave; 0 if that was negligible.
    pub own: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Auditing {
    audit: Audit,
    sampling: Sampling,
}

impl Auditing {
    /// The audit of a `run` that was made by `strategy`. `None` where there is one channel only, where
    /// the window's bound rules out another, or where the run has no rate to compare.
    pub fn new(
        case: &Case,
        (run, strategy): (&Run, Strategy),
        stream: Stream,
        number: u32,
    ) -> Option<Self> {
        pinning_stretch(&case.model).filter(|_| strategy.window.is_none())?;
        let Ending::Escape { escape, pinned_share, level } = run.ending else { return None };
        let total = Some(escape.rate / escape.exposure).filter(|&total| total > 0.0)?;
        let channel = if pinned_share < 0.5 { Channel::Pinned } else { Channel::Elsewhere };
        let strategy = Strategy {
            order_parameter: OrderParameter::Nucleus { channel, rival_limit: level },
            successes: (strategy.successes / 2).max(FEWEST_SUCCESSES),
            lowest_rate: NEGLIGIBLE * total,
            ..strategy
        };
        let seen = total * pinned_share.min(1.0 - pinned_share);
        Some(Self {
            audit: Audit { channel, total, seen, own: 0.0 },
            sampling: Sampling::new(case, strategy, stream, number),
        })
    }

    pub fn advance(&mut self) -> Option<Audit> {
        let own = match self.sampling.advance()?.ending {
            Ending::Escape { escape, .. } => escape.rate / escape.exposure,
            // A nucleus that grew and never went back is a channel, wherever it leads.
            Ending::Failure {
                failure: Failure::Horizon | Failure::Obstacle(Obstacle::SecondBasin),
                flux,
            } => flux,
            Ending::Failure { .. } => 0.0,
            // Replicas that escape while they are watched hide nothing.
            Ending::Direct => self.audit.seen,
        };
        Some(Audit { own, ..self.audit })
    }
}

/// What the audits of a point's runs come to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Clear,
    /// The rate may be higher by this share, which is within the audits' own noise.
    Doubt(f64),
    Hidden,
}

impl Verdict {
    pub fn of<'a>(audits: impl Iterator<Item = &'a Audit>) -> Self {
        let audits: Vec<&Audit> = audits.collect();
        let missed = jackknife(&audits, |audits| {
            let (missed, total) = audits.fold((0.0, 0.0), |sums, audit| {
                (sums.0 + audit.own - audit.seen, sums.1 + audit.total)
            });
            Some(missed / total)
        });
        match missed {
            Estimate::Interval { value: value @ TOLERATED..1.0, low: ..=0.0, .. } => {
                Self::Doubt(value)
            }
            _ if missed.value() >= Some(TOLERATED) => Self::Hidden,
            _ => Self::Clear,
        }
    }
}

/// Stream 1 had no audit, so its rates cannot stand where a second wall draws a nucleus too.
pub fn flaw(model: &Model, stream_version: u32) -> Option<&'static str> {
    let walls = model.walls.filter(|_| stream_version < 2 && model.b > 0)?;
    let attractive =
        [walls.h_w1, walls.h_w2, walls.h_w3].iter().filter(|&&field| field > 0.0).count();
    (attractive > 1).then_some(
        "forward flux sampling did not look for a nucleus on the attractive wall beside the patch",
    )
}
