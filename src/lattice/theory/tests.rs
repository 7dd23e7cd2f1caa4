//! Each closed form against a route that does not use it.

use super::*;
use std::f64::consts::{FRAC_PI_2, PI};

fn phases(t: f64) -> Coexistence {
    Coexistence::at(t).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

/// The place and value of the minimum of `f`, by ternary search.
fn minimum(mut low: f64, mut high: f64, f: impl Fn(f64) -> f64) -> (f64, f64) {
    for _ in 0..60 {
        let third = (high - low) / 3.0;
        if f(low + third) < f(high - third) { high -= third } else { low += third }
    }
    (low, f(low))
}

/// The free energy of a straight piece of interface, as the Legendre transform of the shape: it
/// uses none of the area formulas under test.
fn tension(phases: &Coexistence, dx: f64, dy: f64) -> f64 {
    let support = |x: f64| -(x * dy.abs() + phases.wulff_y(x).unwrap() * dx.abs());
    -minimum(0.0, phases.inscribed_radius(), support).1 * phases.temperature()
}

/// Interface cost and area of the part of a Wulff shape above y = cut, summed over a polygon.
fn polygon(phases: &Coexistence, cut: f64, scale: f64) -> (f64, f64) {
    let radius = phases.inscribed_radius();
    let corner = |k: u32| {
        let y = cut + (radius - cut) * (FRAC_PI_2 * f64::from(k) / 300.0).sin();
        (scale * phases.wulff_y(y.min(radius)).unwrap(), scale * y)
    };
    (0..300).map(|k| (corner(k), corner(k + 1))).fold((0.0, 0.0), |(cost, area), (p, q)| {
        (cost + 2.0 * tension(phases, q.0 - p.0, q.1 - p.1), area + (p.0 + q.0) * (q.1 - p.1))
    })
}

#[test]
fn onsager_matches_the_papers_table_and_the_low_temperature_series() {
    for (t, f_int) in [(0.3, 1.92780), (0.35, 1.87168), (0.425, 1.75625), (0.445, 1.71954)] {
        assert_near(phases(t).f_int(), f_int, 1e-5);
        let u = (-4.0 / phases(t).temperature()).exp();
        let series = 1.0 - 2.0 * u.powi(2) - 8.0 * u.powi(3) - 34.0 * u.powi(4) - 152.0 * u.powi(5);
        assert_near(phases(t).m_coex(), series, 1000.0 * u.powi(6));
    }
    assert_near(CRITICAL_TEMPERATURE, 2.0 / (1.0 + 2f64.sqrt()).ln(), 1e-15);
    assert_near(phases(0.4).wulff_y(0.0).unwrap(), phases(0.4).inscribed_radius(), 1e-12);
}

#[test]
fn the_papers_formulas_give_the_papers_numbers() {
    for (t, degrees) in [(0.3, 67.11), (0.35, 50.05), (0.4, 34.155)] {
        assert_near(phases(t).theta_c_paper(PAPER_T_WETTING).unwrap().to_degrees(), degrees, 0.006);
    }
    let barrier = phases(0.4).nucleation_barrier(1.0, 34.155f64.to_radians()).unwrap();
    assert_near(barrier / phases(0.4).temperature(), 0.231, 0.006);
    assert_near(phases(0.4).h_spin(25.0).unwrap(), 0.072, 5e-4);
}

#[test]
fn wetting_is_where_the_contact_angle_closes() {
    let t_w = t_wetting(0.9).unwrap();
    assert_near(t_w, 0.48804, 1e-5);
    assert!(phases(t_w - 1e-6).theta_c_exact(0.9).unwrap() < 1e-4);
    assert_eq!(phases(t_w + 1e-6).theta_c_exact(0.9), None);
    // Near T = 0 the wall's gain is its field's alone, 2 h_w.
    assert_near(phases(0.05).wall_gain(0.4), 0.8, 1e-3);
    assert_near(phases(0.05).wall_gain(-0.4), -0.8, 1e-3);
}

#[test]
fn exact_contact_angle_minimises_the_free_energy_of_a_wedge() {
    for t in [0.3, 0.35, 0.4] {
        let phases = phases(t);
        let per_height = |run: f64| tension(&phases, run, 1.0) - run * phases.wall_gain(0.9);
        let run = minimum(0.1, 30.0, per_height).0;
        assert_near((1.0 / run).atan(), phases.theta_c_exact(0.9).unwrap(), 1e-5);
    }
    assert_near(phases(0.4).theta_c_exact(0.9).unwrap().to_degrees(), 10.28, 0.005);
}

#[test]
fn critical_circle_is_the_top_of_youngs_free_energy() {
    let (phases, h_b, theta) = (phases(0.4), 0.075, 0.6f64);
    let free_energy = |r: f64| {
        let area =
            quadrature::integrate(|y| 2.0 * (r * r - y * y).sqrt(), r * theta.cos(), r, 1e-12)
                .integral;
        phases.f_int() * 2.0 * r * (theta - theta.cos() * theta.sin())
            - 2.0 * phases.m_coex() * h_b * area
    };
    let (radius, top) = minimum(1.0, 100.0, |r| -free_energy(r));
    assert_near(phases.critical_radius(h_b).unwrap(), radius, 1e-4);
    assert_near(phases.nucleation_barrier(h_b, theta).unwrap(), -top, 1e-7);
    assert_near(phases.droplet_free_energy(5.0, h_b, theta), free_energy(5.0), 1e-7);
    assert_near(phases.h_crit(2.0 * radius * theta.sin(), theta).unwrap(), h_b, 1e-6);
}

#[test]
fn pinned_circle_sits_at_the_extrema_of_its_free_energy() {
    for (b, h_b) in [(51.0, 0.032), (25.0, 0.062), (101.0, 0.01)] {
        let phases = phases(0.4);
        let free_energy = |theta| phases.pinned_free_energy(b, h_b, theta).unwrap();
        let (theta_min, bottom) = minimum(0.01, FRAC_PI_2, free_energy);
        let (theta_max, top) = minimum(FRAC_PI_2, PI - 0.01, |theta| -free_energy(theta));
        let droplet = phases.pinned_circle(b, h_b).unwrap();
        assert_near(droplet.theta_min, theta_min, 1e-6);
        assert_near(droplet.theta_max, theta_max, 1e-6);
        assert_near(droplet.barrier, -top - bottom, 1e-9);
    }
    assert_near(Coexistence::pinned_area(2.0, FRAC_PI_2).unwrap(), FRAC_PI_2, 1e-12);
}

#[test]
#[ignore = "slow; CI runs it"]
fn pinned_wulff_sits_at_the_extrema_of_a_polygons_free_energy() {
    let (phases, b, h_b) = (phases(0.4), 51.0, 0.032);
    let shape = |cut: f64| polygon(&phases, cut, b / 2.0 / phases.wulff_y(cut).unwrap());
    let free_energy = |cut: f64| shape(cut).0 - 2.0 * phases.m_coex() * h_b * shape(cut).1;
    let (cut, bottom) = minimum(0.0, 1.9, free_energy);
    let (_, top) = minimum(-1.9, 0.0, |cut| -free_energy(cut));
    let droplet = phases.pinned_wulff(b, h_b).unwrap();
    assert_near(droplet.free_energy, bottom, 2e-3);
    assert_near(droplet.barrier, -top - bottom, 5e-3);
    assert_near(droplet.area, shape(cut).1, 0.5);
    let slope = (phases.wulff_y(cut + 1e-6).unwrap() - phases.wulff_y(cut).unwrap()) / 1e-6;
    assert_near(droplet.theta_min, (-1.0 / slope).atan(), 1e-3);
}

#[test]
fn wulff_nucleus_is_the_top_of_a_polygons_free_energy() {
    let (phases, h_b) = (phases(0.4), 0.05);
    for h_w in [0.9, -0.225] {
        let cut = phases.wall_gain(h_w) / phases.temperature();
        let (cost, area) = polygon(&phases, cut, 1.0);
        let half_base = phases.wulff_y(cut).unwrap();
        let surface = cost - 2.0 * half_base * phases.wall_gain(h_w);
        let (scale, top) =
            minimum(0.0, 100.0, |s| 2.0 * phases.m_coex() * h_b * area * s * s - surface * s);
        assert_near(phases.nucleation_barrier_wulff(h_b, Some(h_w)).unwrap() / -top, 1.0, 1e-3);
        if h_w > 0.0 {
            assert_near(phases.h_crit_wulff(2.0 * half_base * scale, h_w).unwrap(), h_b, 1e-4);
        }
    }
}

#[test]
fn spherical_cap_sits_at_the_extrema_of_its_free_energy() {
    for field in [0.3, 0.8, 0.99] {
        let (low, bottom) = minimum(0.0, 1.0, |h| SphericalCap::free_energy(field, h));
        let (high, top) = minimum(1.0, 20.0, |h| -SphericalCap::free_energy(field, h));
        let cap = SphericalCap::at(field).unwrap();
        assert_near(cap.height_min, low, 1e-6);
        assert_near(cap.height_max, high, 1e-6);
        assert_near(cap.barrier, -top - bottom, 1e-9);
        assert_near(cap.theta_min.sin(), field, 1e-12);
    }
    assert_near(SphericalCap::at(1.0).unwrap().volume, 2.0 * PI / 3.0, 1e-12);
}

#[test]
fn formulas_give_nothing_outside_their_range() {
    assert_eq!(Coexistence::at(1.0), None);
    assert_eq!(Coexistence::at(f64::NAN), None);
    assert_eq!(t_wetting(1.2), None);
    assert_eq!(SphericalCap::at(1.1), None);
    assert_eq!(phases(0.6).theta_c_paper(PAPER_T_WETTING), None);
    for (b, h_b) in [(51.0, 0.0), (51.0, -0.01), (51.0, 0.036), (0.0, 0.01)] {
        assert_eq!(phases(0.4).pinned_circle(b, h_b), None);
        assert_eq!(phases(0.4).pinned_wulff(b, h_b), None);
    }
}

#[test]
fn curve_of_pinned_wulff_droplets_has_the_pinned_minimum_and_its_barrier() {
    let phases = Coexistence::at(0.4).unwrap();
    let (pinned, curve) =
        (phases.pinned_wulff(51.0, 0.03).unwrap(), phases.pinned_wulff_curve(51.0, 0.03).unwrap());
    assert!(curve.is_sorted_by_key(|&(area, _)| area));
    let (flat, tall) = curve.split_at(curve.len() / 2);
    let lowest = flat.iter().map(|&(_, own)| own).fold(f64::MAX, f64::min);
    let highest = tall.iter().map(|&(_, own)| own).fold(f64::MIN, f64::max);
    assert!(
        (lowest - pinned.free_energy).abs() < 0.02
            && (highest - lowest - pinned.barrier).abs() < 0.1
    );
}
