//! Sets one answer of the program beside the truth.

use serde_json::Value;

const Z_95: f64 = 1.959_964;

/// A true value, with a standard error if it comes from direct runs.
#[derive(Clone, Copy, Debug)]
pub struct Truth {
    pub value: f64,
    pub error: f64,
}

impl Truth {
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    pub fn ln(self) -> Self {
        Self { value: self.value.ln(), error: self.error / self.value }
    }

    /// Rounded as results are. A truth can lie at an end of its interval, as when all replicas
    /// nucleate at one held field, and must not miss by the rounding.
    fn as_printed(self) -> Self {
        Self { value: format!("{:.6e}", self.value).parse().unwrap(), ..self }
    }
}

/// The columns `x`, `x_low` and `x_high`.
#[derive(Clone, Copy, Debug)]
pub struct Answer {
    pub value: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl Answer {
    pub const NONE: Self = Self { value: None, low: None, high: None };

    pub fn read(row: &Value, column: &str) -> Self {
        let cell = |suffix: &str| {
            let name = format!("{column}{suffix}");
            row.get(&name).unwrap_or_else(|| panic!("no column {name} in {row}")).as_f64()
        };
        Self { value: cell(""), low: cell("_low"), high: cell("_high") }
    }

    /// A value with both ends, or with neither, which is a claim to be exact.
    pub fn is_estimate(&self) -> bool {
        self.value.is_some() && self.low.is_some() == self.high.is_some()
    }

    pub fn is_bound(&self) -> bool {
        !self.is_estimate() && self.low.or(self.high).is_some()
    }

    pub fn as_truth(&self) -> Option<Truth> {
        Some(Truth { value: self.value?, error: (self.high? - self.low?) / (2.0 * Z_95) })
    }

    /// The estimate's error in standard errors: its own on the truth's side, and the truth's.
    pub fn deviation(&self, truth: Truth) -> Option<f64> {
        let truth = truth.as_printed();
        let value = self.value.filter(|_| self.is_estimate())?;
        let end = if truth.value < value { self.low } else { self.high };
        let error = ((end.unwrap_or(value) - value) / Z_95).hypot(truth.error);
        Some(if value == truth.value { 0.0 } else { (value - truth.value) / error })
    }

    pub fn covers(&self, truth: Truth) -> bool {
        let truth = truth.as_printed();
        let slack = Z_95 * truth.error;
        match self.deviation(truth) {
            Some(deviation) => deviation.abs() <= Z_95,
            None => {
                self.low.is_none_or(|low| low <= truth.value + slack)
                    && self.high.is_none_or(|high| high >= truth.value - slack)
            }
        }
    }
}

#[test]
fn an_interval_covers_only_within_its_own_ends_and_the_truths_error() {
    let lopsided = Answer { value: Some(10.0), low: Some(9.0), high: Some(13.0) };
    let covers = |value, error| lopsided.covers(Truth { value, error });
    assert!(covers(9.1, 0.0) && covers(12.9, 0.0) && !covers(8.9, 0.0) && !covers(13.1, 0.0));
    assert!(covers(14.9, 4.0 / Z_95) && !covers(15.1, 4.0 / Z_95));

    let bound = Answer { value: None, high: None, ..lopsided };
    assert!(
        bound.is_bound() && bound.covers(Truth::exact(1e9)) && !bound.covers(Truth::exact(8.9))
    );
    assert!(!Answer { low: None, high: None, ..lopsided }.covers(Truth::exact(10.1)));

    let rounded = Answer { value: Some(0.3), low: Some(0.2), high: Some(0.3) };
    assert!(rounded.covers(Truth::exact(0.3 + 1e-9)) && !rounded.covers(Truth::exact(0.3 + 1e-6)));
}
