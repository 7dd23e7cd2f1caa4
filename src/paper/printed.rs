//! Tables I and II as the paper prints them. Numbers are text, since their digits give their rounding.

pub struct Row {
    pub t: f64,
    pub b: u32,
    pub h_b_max: &'static str,
    pub error: f64,
    /// In degrees.
    pub theta_min: &'static str,
}

impl Row {
    pub fn field(&self) -> f64 {
        self.h_b_max.parse().unwrap_or(f64::NAN)
    }
}

const fn row(t: f64, b: u32, h_b_max: &'static str, error: f64, theta_min: &'static str) -> Row {
    Row { t, b, h_b_max, error, theta_min }
}

pub const TABLE_I: [Row; 10] = [
    row(0.3, 51, "0.0354", 0.0002, "69.5"),
    row(0.325, 51, "0.0350", 0.0002, "69.8"),
    row(0.35, 51, "0.0339", 0.0002, "67.5"),
    row(0.375, 51, "0.0334", 0.0002, "70.4"),
    row(0.3875, 51, "0.0326", 0.0002, "66.1"),
    row(0.4, 51, "0.0330", 0.0002, "70.0"),
    row(0.425, 51, "0.0315", 0.0002, "66.2"),
    row(0.43, 51, "0.0308", 0.0002, "64.0"),
    row(0.44, 51, "0.0304", 0.0002, "63.8"),
    row(0.445, 51, "0.0302", 0.0002, "63.6"),
];

/// Table I's second column.
pub const F_INT: [&str; 10] = [
    "1.92780", "1.90190", "1.87168", "1.80873", "1.81848", "1.79873", "1.75625", "1.74728",
    "1.72851", "1.71954",
];

pub const TABLE_II: [Row; 10] = [
    row(0.4, 13, "0.110", 0.005, "52.7"),
    row(0.4, 17, "0.088", 0.003, "55.8"),
    row(0.4, 21, "0.075", 0.003, "61.1"),
    row(0.4, 25, "0.062", 0.002, "59.5"),
    row(0.4, 31, "0.051", 0.002, "61.5"),
    row(0.4, 39, "0.040", 0.002, "60.1"),
    row(0.4, 45, "0.036", 0.002, "64.2"),
    row(0.4, 51, "0.033", 0.002, "70.0"),
    row(0.4, 75, "0.023", 0.002, "73.5"),
    row(0.4, 101, "0.017", 0.002, "72.7"),
];
