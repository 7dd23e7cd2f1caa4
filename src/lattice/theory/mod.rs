//! Closed forms for nucleation at a wall of the square-lattice Ising model, with J = k_B = 1.
//!
//! Equation numbers are those of Trobo, Albano and Binder (arXiv:1802.10039). Angles are in
//! radians and free energies in units of J. Outside its range, a formula returns `None`.
//!
//! ```
//! use ensemble::theory::Coexistence;
//!
//! let phases = Coexistence::at(0.4).unwrap();
//! let droplet = phases.pinned_wulff(51.0, 0.032).unwrap();
//! assert!((droplet.barrier / phases.temperature() - 7.54).abs() < 0.01);
//! assert!(phases.pinned_wulff(51.0, 0.04).is_none()); // above the spinodal
//! ```

mod cap;
mod circle;
pub(crate) mod cubic;
pub(crate) mod homogeneous;
mod onsager;
#[cfg(test)]
mod tests;
mod wetting;
mod wulff;

pub use cap::SphericalCap;
pub use circle::volmer_turnbull;

pub use onsager::{CRITICAL_TEMPERATURE, Coexistence};
pub use wetting::{PAPER_T_WETTING, t_wetting};

/// A metastable droplet whose baseline is pinned to the ends of the patch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PinnedDroplet {
    /// Its angle with the wall, at the minimum of the free energy.
    pub theta_min: f64,
    /// The angle at the top of the barrier, π − θ_min.
    pub theta_max: f64,
    /// Its area, in sites.
    pub area: f64,
    /// The cost of its interface less the gain from the field. Subtract b (f_wv − f_wl) for the
    /// free energy relative to the bare wall.
    pub free_energy: f64,
    /// The depinning barrier ΔF₂.
    pub barrier: f64,
}

fn positive(x: f64) -> Option<f64> {
    (x > 0.0 && x.is_finite()).then_some(x)
}
