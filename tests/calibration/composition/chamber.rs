//! Random chambers: an open space over a floor with pores, cavities, patches, impurities and layers.
//!
//! A chamber's lowest row is solid, so chambers that are stacked in a periodic lattice are sealed from each other.

use crate::draw::Draw;
use crate::feature::{Feature, Site};
use serde_json::{Value, json};

/// What all chambers of one comparison share.
#[derive(Clone, Copy)]
pub struct Conditions {
    pub temperature: f64,
    pub h_b: f64,
    pub is_glauber: bool,
    /// The width, the height of the open space, and the depth.
    pub open: [usize; 3],
}

#[derive(Clone)]
pub struct Chamber {
    pub height: usize,
    pub features: Vec<Feature>,
    /// The most up spins that it can hold before its last barrier.
    pub capacity: usize,
}

impl Conditions {
    /// Most are cold, which makes the barrier high.
    pub fn draw(draw: &mut Draw) -> Self {
        let is_glauber = draw.chance(0.25);
        let temperature = draw.chance(0.8).then(|| draw.uniform(0.36..0.6));
        let temperature = temperature.unwrap_or_else(|| draw.uniform(0.6..1.0));
        if draw.chance(0.3) {
            let (temperature, h_b) = (1.5 * temperature, draw.uniform(1.0..1.4));
            return Self { temperature, h_b, is_glauber, open: [8, 9, 7] };
        }
        let h_b = draw.uniform(0.17..0.36);
        Self { temperature, h_b, is_glauber, open: [draw.count(18..=24), 16, 1] }
    }

    fn is_cubic(self) -> bool {
        self.open[2] > 1
    }

    fn layer(self) -> usize {
        self.open[0] * self.open[2]
    }

    /// A threshold that any one of the chambers reaches once it has nucleated, and that they do not reach together before.
    pub fn threshold(self) -> usize {
        self.layer() * self.open[1] * 4 / 5
    }

    /// Whether that holds for chambers with so much capacity between them.
    pub fn has_room_for(self, capacity: usize) -> bool {
        capacity + self.layer() * self.open[1] / 3 <= self.threshold()
    }

    fn rows(self, y: usize, height: usize) -> Feature {
        Feature::at([0, y, 0], [self.open[0], height, self.open[2]])
    }

    /// A floor of this thickness, with a ceiling that repels the liquid.
    pub fn bare_chamber(self, floor: usize, site: Site) -> Chamber {
        let features = vec![self.rows(0, floor).of(site), self.rows(0, 1).of(Site::Down)];
        Chamber { height: floor + self.open[1], features, capacity: 0 }
    }

    /// A box that is `side` wide, and as deep in three dimensions.
    pub fn block(self, draw: &mut Draw, x: usize, y: usize, [side, height]: [usize; 2]) -> Feature {
        let depth = side.min(self.open[2]);
        Feature::at([x, y, draw.count(0..=self.open[2] - 1)], [side, height, depth])
    }

    pub fn chamber(self, draw: &mut Draw) -> Chamber {
        let (floor, solid) =
            (draw.count(4..=7), draw.one_of(&[Site::Absent, Site::Absent, Site::Down]));
        let mut chamber = self.bare_chamber(floor, solid);
        let (widest, mut x) = (if self.is_cubic() { 3 } else { 6 }, 0);
        for _ in 0..draw.count(0..=3) {
            let side = draw.count(2..=widest);
            if x + side < self.open[0] {
                self.add_pore(draw, &mut chamber, [x, floor], side, solid);
            }
            x += side + draw.count(1..=4);
        }
        if draw.chance(0.3) || (solid == Site::Down && chamber.capacity == 0) {
            let (x, side) = (draw.count(0..=self.open[0] - 1), draw.count(2..=widest + 2));
            let patch = self.block(draw, x, floor, [side, 1]);
            let field = draw.uniform(0.3..1.2) + if solid == Site::Down { 1.0 } else { 0.0 };
            chamber.add(patch.with_field(field));
        }
        if draw.chance(0.25) {
            let (x, y, side) =
                (draw.count(0..=self.open[0] - 1), floor + draw.count(2..=6), draw.count(1..=3));
            let impurity = self.block(draw, x, y, [side, 1]).of(draw.one_of(&[
                Site::Up,
                Site::Up,
                Site::Absent,
            ]));
            chamber.add(impurity);
        }
        if draw.chance(0.15) {
            // A film that wets the floor, and that a repulsive layer may hold back.
            chamber.add(self.rows(floor, 1).with_field(draw.uniform(0.3..1.2)));
            chamber.features.push(self.rows(floor + 1, 1).with_field(draw.uniform(-1.0..0.0)));
        }
        chamber
    }

    /// An open pore, one behind a narrow neck, or a sealed cavity.
    fn add_pore(
        self,
        draw: &mut Draw,
        chamber: &mut Chamber,
        [x, floor]: [usize; 2],
        side: usize,
        solid: Site,
    ) {
        let cover = draw.one_of(&[0, 0, 0, 1, 1]);
        let depth = draw.count(2..=floor - 1 - cover);
        let pore = self.block(draw, x, floor - cover - depth, [side, depth]).of(Site::Free);
        let field = match solid {
            Site::Down => draw.uniform(0.2..1.0) * if self.is_cubic() { 2.0 } else { 1.0 },
            _ if draw.chance(0.4) => draw.uniform(-0.3..0.4),
            _ => 0.0,
        };
        chamber.add(pore.with_field(field));
        if cover > 0 && draw.chance(0.6) {
            chamber.add(Feature::at([x, floor - 1, pore.corner[2]], [1; 3]).of(Site::Free));
        }
    }

    /// A slab with a sealed cavity that has this field.
    pub fn cavity(self, draw: &mut Draw, field: f64) -> Chamber {
        let side = draw.count(2..=if self.is_cubic() { 3 } else { 6 });
        let features = vec![self.rows(0, side + 2).of(Site::Down)];
        let mut slab = Chamber { height: side + 2, features, capacity: 0 };
        slab.add(self.block(draw, 0, 1, [side; 2]).of(Site::Free).with_field(field));
        slab
    }

    /// The scan of a chamber, with a threshold of so many up spins.
    pub fn scan(self, chamber: &Chamber, threshold: usize) -> Value {
        self.scan_of([self.open[0], chamber.height, self.open[2]], &chamber.features, threshold)
    }

    /// The same, mirrored, shifted, and turned so that x and y change places.
    pub fn turned_scan(self, chamber: &Chamber, threshold: usize, shift: usize) -> Value {
        let (width, height) = (self.open[0], chamber.height);
        let turn = |feature: &Feature| {
            let ([x, y, z], [across, up, deep]) = (feature.corner, feature.sides);
            let corner = [(y + shift) % height, (2 * width - x - across + shift) % width, z];
            Feature { corner, sides: [up, across, deep], ..*feature }
        };
        let features: Vec<Feature> = chamber.features.iter().map(turn).collect();
        self.scan_of([height, width, self.open[2]], &features, threshold)
    }

    fn scan_of(
        self,
        [width, height, depth]: [usize; 3],
        features: &[Feature],
        threshold: usize,
    ) -> Value {
        let mut scan = json!({
            "measure": "rate",
            "temperature": self.temperature,
            "h_b": self.h_b,
            "dynamics": if self.is_glauber { "glauber" } else { "metropolis" },
            "walls": "periodic",
            "lattice": {"width": width, "height": height},
            "equilibration_mcs": 0,
            "thresholds": {"nucleation_spins": threshold},
            "substrate": Vec::from_iter(features.iter().map(|feature| feature.keys(self.is_cubic()))),
        });
        if self.is_cubic() {
            scan["lattice"]["depth"] = json!(depth);
        }
        scan
    }
}

impl Chamber {
    /// Adds a feature whose sites, or as many around it, may hold liquid.
    pub fn add(&mut self, feature: Feature) {
        self.capacity += feature.sides.iter().product::<usize>();
        self.features.push(feature);
    }

    /// The two in one lattice.
    pub fn under(&self, upper: &Self) -> Self {
        let raised = upper.features.iter().map(|feature| {
            let [x, y, z] = feature.corner;
            Feature { corner: [x, y + self.height, z], ..*feature }
        });
        Self {
            height: self.height + upper.height,
            features: self.features.iter().copied().chain(raised).collect(),
            capacity: self.capacity + upper.capacity,
        }
    }
}
