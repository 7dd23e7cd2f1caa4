//! The x at which half of the replicas have their event in time, from probes on both sides of it.
//!
//! One law serves both kinds of probe. With η(x) = ln[(the hazard, summed over the time)/ln 2], the
//! chance of an event is 1 − 2^(−e^η), and the answer is where η = 0. That is exact for any decay,
//! and for an exponential one e^η is the rate over the rate that is sought. Near the answer η is
//! taken to be a parabola, so neither its curvature nor the choice of x biases the result.

use super::linear::solve;
use super::{Estimate, Reason, Replicates};
use std::f64::consts::LN_2;

const MOST_STEPS: usize = 100;
/// Each fit of a line decides anew which probes are near.
const NARROWINGS: usize = 3;

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub enum Response {
    /// An unbiased estimate of e^η, with constant relative error. Fitting its logarithm would be biased.
    Rate { ratio: f64, weight: f64 },
    /// Whether one replica had its event in time.
    Outcome(bool),
}

impl Response {
    /// The log-likelihood at η, its slope, and minus its curvature.
    fn likelihood(self, eta: f64) -> [f64; 3] {
        let growth = eta.clamp(-200.0, 200.0).exp();
        let hazard = LN_2 * growth;
        match self {
            Self::Rate { ratio, weight } => {
                [-ratio / growth - eta, ratio / growth - 1.0, ratio / growth].map(|x| weight * x)
            }
            Self::Outcome(false) => [-hazard, -hazard, hazard],
            Self::Outcome(true) => {
                let slope = hazard / hazard.exp_m1();
                [(-(-hazard).exp_m1()).ln(), slope, slope * (slope + hazard - 1.0)]
            }
        }
    }

    /// Probes count up to this |η|. Further out, a replica's fate says more of the law's wings.
    fn reach(self) -> f64 {
        match self {
            Self::Rate { .. } => 2.5,
            Self::Outcome(_) => 1.5,
        }
    }

    /// The size to expect of c in η = z + c z². A barrier of 10 T has 0.1, and normal times −0.15.
    fn usual_bend(self) -> f64 {
        match self {
            Self::Rate { .. } => 0.1,
            Self::Outcome(_) => 0.2,
        }
    }
}

pub type Measurement = (f64, Response);

/// The straight line η = (x − crossing)/width.
#[derive(Clone, Copy)]
struct Tangent {
    crossing: f64,
    width: f64,
}

impl Tangent {
    fn eta(self, x: f64) -> f64 {
        (x - self.crossing) / self.width
    }

    fn is_near(self, &(x, response): &Measurement, span: f64) -> bool {
        self.eta(x).abs() <= response.reach() && (x - self.crossing).abs() <= span
    }

    /// The tangent, where it crosses zero, to the best η = a + b z + c z², with z this line's η. The
    /// log-likelihood is lowered by `stiffness` · c²/2.
    fn refitted(self, probes: &[Measurement], stiffness: f64) -> Option<Self> {
        let points: Vec<Measurement> = probes.iter().map(|&(x, y)| (self.eta(x), y)).collect();
        let [a, b, c] = maximise_likelihood(&points, stiffness)?;
        let slope = (b * b - 4.0 * a * c).sqrt();
        let crossing = self.crossing - self.width * 2.0 * a / (b + slope);
        (b > 0.0 && crossing.is_finite()).then_some(Self { crossing, width: self.width / slope })
    }
}

/// Newton's method, with each step halved until it gains. The likelihood has one maximum at most.
fn maximise_likelihood(points: &[Measurement], stiffness: f64) -> Option<[f64; 3]> {
    let expand = |[a, b, c]: [f64; 3]| {
        let (mut value, mut gradient) = (-0.5 * stiffness * c * c, [0.0, 0.0, -stiffness * c]);
        let mut information = [[0.0; 3], [0.0; 3], [0.0, 0.0, stiffness]];
        for &(z, response) in points {
            let ([own, slope, bend], powers) =
                (response.likelihood(a + z * (b + z * c)), [1.0, z, z * z]);
            value += own;
            for (row, power) in powers.into_iter().enumerate() {
                gradient[row] += slope * power;
                (0..3).for_each(|column| information[row][column] += bend * power * powers[column]);
            }
        }
        (value, solve(information, gradient))
    };
    let mut best = [0.0, 1.0, 0.0];
    let (mut value, mut step) = expand(best);
    for _ in 0..MOST_STEPS {
        if step.iter().all(|change| change.abs() < 1e-7) {
            return Some(best);
        }
        let next = std::array::from_fn(|k| best[k] + step[k]);
        match expand(next) {
            (gained, next_step) if gained >= value => {
                (best, value, step) = (next, gained, next_step)
            }
            _ => step = step.map(|change| change / 2.0),
        }
    }
    None
}

/// The line through the probes near the answer.
fn locate(probes: &[Measurement], span: f64) -> Option<Tangent> {
    const STRAIGHT: f64 = 1e12;
    let mut places: Vec<f64> = probes.iter().map(|&(x, _)| x).collect();
    places.sort_by(f64::total_cmp);
    let (middle, range) = (*places.get(places.len() / 2)?, places[places.len() - 1] - places[0]);
    let mut line = Tangent { crossing: middle, width: range };
    for _ in 0..=NARROWINGS {
        let near: Vec<Measurement> =
            probes.iter().copied().filter(|p| line.is_near(p, span)).collect();
        line = line.refitted(&near, STRAIGHT)?;
    }
    Some(line)
}

/// The crossing, with a jackknife over the units that made the probes. η must rise with x, and is
/// trusted to be a parabola no further than `span` from the answer.
pub fn crossing(units: &[Vec<Measurement>], span: f64) -> Estimate {
    let Some(line) = locate(&units.concat(), span) else {
        return Estimate::Undetermined(Reason::NotConverged);
    };
    let near = |probes: &Vec<Measurement>| {
        probes.iter().copied().filter(|p| line.is_near(p, span)).collect()
    };
    let mut units: Vec<Vec<Measurement>> = units.iter().map(near).collect();

    // The rates' relative variance sets their weight against outcomes, and against the usual bend.
    let squares = units.iter().flatten().filter_map(|&(x, response)| match response {
        Response::Rate { ratio, weight } => {
            Some(weight * (ratio / line.eta(x).exp() - 1.0).powi(2))
        }
        Response::Outcome(_) => None,
    });
    let variance = super::Moments::of(squares).mean.max(1e-6);
    for (_, response) in units.iter_mut().flatten() {
        if let Response::Rate { weight, .. } = response {
            *weight /= variance;
        }
    }
    // Few probes cannot measure the bend, nor does it matter to them; many overrule this.
    let bend =
        units.iter().flatten().map(|(_, response)| response.usual_bend()).fold(0.0, f64::max);
    let fits = Replicates::of(&units, |units| {
        line.refitted(&Vec::from_iter(units.flatten().copied()), bend.powi(-2))
    });
    // Probes that lie too close together to show η rising say nothing of how far off the root is.
    let slope = fits.estimate(|&fit| Some(fit?.width.recip()));
    if slope.low().is_some_and(|low| low <= 0.0) {
        return Estimate::Undetermined(Reason::NotConverged);
    }
    let fitted = fits.estimate(|&fit| Some(fit?.crossing));
    fitted.explaining(Reason::OutOfRange, Reason::NotConverged)
}
