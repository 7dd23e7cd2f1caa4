//! The critical nuclei and their mean, as arrays and as pictures.

use crate::chart::{Axis, Figure};
use crate::lattice::engine::Region;
use crate::lattice::model::{Model, Site};
use crate::measure::nucleus::Curve;
use crate::npy;
use crate::report::Place;
use crate::report::picture::{Picture, Plane, array_files};
use crate::report::words::label;
use crate::sampling::free_energy::counts::CriticalCluster;
use crate::scan::Axes;

const LEVELS: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
/// The file holds at most so many configurations, and more than one only within so many bytes.
const MOST_SAVED: usize = 20;
const MOST_BYTES: usize = 4 << 20;
/// A picture shows this many times the nucleus's own size beyond it, on each side, and at least so many sites.
const SURROUNDINGS: (f64, f64) = (0.4, 4.0);

fn critical(curve: &Curve) -> impl Iterator<Item = &CriticalCluster> {
    curve.committors.shots.iter().flat_map(|shot| &shot.critical)
}

fn is_periodic(model: &Model, axis: usize) -> bool {
    model.lattice.sides()[axis] > 1 && (axis != 1 || model.walls.is_none())
}

/// For each place along an axis, whether the cluster has a site there.
fn shadow(model: &Model, nucleus: &CriticalCluster, axis: usize) -> Vec<bool> {
    let mut shadow = vec![false; model.lattice.sides()[axis] as usize];
    nucleus.sites().for_each(|site| shadow[model.lattice.position(site)[axis] as usize] = true);
    shadow
}

/// Whether over one in ten goes all the way round a periodic axis.
pub fn spans_lattice(curve: &Curve) -> bool {
    let model = &curve.case.setup.model;
    let spans = |nucleus: &&CriticalCluster| {
        (0..3)
            .any(|axis| is_periodic(model, axis) && !shadow(model, nucleus, axis).contains(&false))
    };
    10 * critical(curve).filter(spans).count() > critical(curve).count()
}

fn shifted(model: &Model, site: u32, shift: [u32; 3]) -> u32 {
    let (position, sides) = (model.lattice.position(site), model.lattice.sides());
    model.lattice.site([0, 1, 2].map(|axis| (position[axis] + shift[axis]) % sides[axis]))
}

/// For each axis, whether the model is the same all along it.
fn uniform_axes(model: &Model) -> [bool; 3] {
    let (sites, fields) = (model.substrate.sites(model.lattice), model.fields());
    let environment = |site: u32| {
        (sites[site as usize], (sites[site as usize] == Site::Free).then(|| fields.at(site)))
    };
    [0, 1, 2].map(|axis| {
        let step = [0, 1, 2].map(|own| u32::from(own == axis));
        is_periodic(model, axis)
            && (0..model.lattice.sites())
                .all(|site| environment(site) == environment(shifted(model, site, step)))
    })
}

/// The shift that brings a cluster's centre of mass to the middle of an axis.
fn centring(model: &Model, nucleus: &CriticalCluster, axis: usize) -> u32 {
    let side = model.lattice.sides()[axis];
    // Places count from a gap, so that the cluster is in one piece.
    let gap =
        shadow(model, nucleus, axis).iter().position(|&is_covered| !is_covered).unwrap_or(0) as u32;
    let from_gap = |site: u32| f64::from((model.lattice.position(site)[axis] + side - gap) % side);
    let centre = nucleus.sites().map(from_gap).sum::<f64>() / nucleus.sites().count() as f64;
    (2 * side + side / 2 - gap - centre.round() as u32) % side
}

/// One point's clusters at the top. Along an axis with nothing to tell places apart, each is moved to the middle.
pub struct Nuclei<'a> {
    model: &'a Model,
    place: Place,
    clusters: Vec<Vec<u32>>,
    /// By site.
    mean: Vec<f64>,
}

impl<'a> Nuclei<'a> {
    pub fn of(curve: &'a Curve) -> Option<Self> {
        critical(curve).next()?;
        let (model, place) = (&curve.case.setup.model, Place::point(&curve.case));
        let is_uniform = uniform_axes(model);
        let centred = |nucleus: &CriticalCluster| {
            let shift = [0, 1, 2]
                .map(|axis| if is_uniform[axis] { centring(model, nucleus, axis) } else { 0 });
            nucleus.sites().map(|site| shifted(model, site, shift)).collect()
        };
        let clusters: Vec<Vec<u32>> = critical(curve).map(centred).collect();
        let mut mean = vec![0.0; model.lattice.sites() as usize];
        clusters.iter().flatten().for_each(|&site| mean[site as usize] += 1.0);
        mean.iter_mut().for_each(|count| *count /= clusters.len() as f64);
        Some(Self { model, place, clusters, mean })
    }

    pub fn files(&self, axes: &Axes) -> Vec<(String, Vec<u8>)> {
        let (lattice, stem) = (self.model.lattice, format!("nuclei/{}", self.place.tag(axes)));
        let count = (MOST_BYTES / self.mean.len()).clamp(1, MOST_SAVED).min(self.clusters.len());
        let spins = |k: usize| {
            let mut spins = vec![0u8; self.mean.len()];
            self.clusters[k * self.clusters.len() / count]
                .iter()
                .for_each(|&site| spins[site as usize] = 1);
            lattice.sites_in_array_order().map(move |site| spins[site as usize])
        };
        let shape = [vec![count as u64], lattice.array_shape()].concat();
        let mut files = array_files(
            &format!("{stem}_mean"),
            "density",
            self.model,
            Region::whole(lattice),
            &self.mean,
        );
        files.push((
            format!("{stem}_configurations.npy"),
            npy::bytes(&shape, (0..count).flat_map(spins)),
        ));
        files
    }

    /// `nucleus` and, in three dimensions, `nucleus_plan`, each followed by `suffix`.
    pub fn figures(&self, axes: &Axes, suffix: &str) -> Vec<Figure> {
        let (lattice, picture) = (self.model.lattice, Picture::of(self.model));
        let densities: Vec<(u32, f64)> =
            (0..).zip(self.mean.iter().copied()).filter(|&(_, rho)| rho > 0.0).collect();
        // A nucleus that forms in many places is faint in each.
        let densest = densities.iter().map(|&(_, rho)| rho).fold(0.0, f64::max);
        let scale =
            [1.0, 0.5, 0.2, 0.1].into_iter().rfind(|&scale| scale >= densest).unwrap_or(1.0);
        let levels = LEVELS.map(|level| (1e3 * scale * level).round() / 1e3);
        let figure = |(plane, name): (Plane, &str)| {
            let caption = "The mean critical nucleus: the share ρ of the clusters at the top of F(n) that cover each site.";
            let seen = densities.iter().filter(|&&(_, rho)| rho > levels[0]);
            let (across, up): (Vec<u32>, Vec<u32>) =
                seen.map(|&(site, _)| plane.projection(lattice, site)).unzip();
            let (whole, (width, height)) =
                (picture.backdrop(&format!("{name}{suffix}"), caption, plane), plane.size(lattice));
            let mut figure = whole
                .with(picture.density_contours(plane, &densities, &levels))
                .with(picture.field_outlines(plane));
            (figure.x, figure.y) =
                (close_up(figure.x, &across, width), close_up(figure.y, &up, height));
            figure.heading(label(&[&self.place.label(axes), &plane.name(lattice)], ""))
        };
        let planes =
            picture.planes_through(&densities).into_iter().zip(["nucleus", "nucleus_plan"]);
        planes.take(1 + usize::from(lattice.is_cubic())).map(figure).collect()
    }
}

/// An axis of so many `sites`, cut to the surroundings of these places.
fn close_up(axis: Axis, places: &[u32], sites: u32) -> Axis {
    let Some((&least, &most)) = places.iter().min().zip(places.iter().max()) else { return axis };
    let room = (SURROUNDINGS.0 * f64::from(most - least)).max(SURROUNDINGS.1).ceil();
    axis.from((f64::from(least) - room).max(0.0) - 0.5)
        .to((f64::from(most) + 1.0 + room).min(sites.into()) - 0.5)
}
