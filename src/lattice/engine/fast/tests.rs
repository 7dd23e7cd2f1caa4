use super::cell::{HOT, ON_HOT_LIST, ON_WARM_LIST, Tier, UP_NEIGHBOURS};
use super::*;
use crate::lattice::engine::Unobserved;
use crate::lattice::model::tests::models;
use crate::lattice::model::{Lattice, Site};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

impl Fast {
    pub fn is_high_temperature(&self) -> bool {
        self.tables.is_high_temperature()
    }

    fn assert_equals_a_recount(&self) {
        let (lattice, layer) = (self.model.lattice, self.model.lattice.layer());
        let (sites, fields) = (self.model.substrate.sites(lattice), self.model.fields());
        let cell_at = |site: u32| self.cells[(site + layer) as usize];
        let is_up = |site: u32| cell_at(site) & UP != 0;
        let (mut hot, mut warm) = (Vec::new(), Vec::new());
        for site in 0..lattice.sites() {
            let (cell, [column, row, _]) = (cell_at(site), lattice.position(site));
            if sites[site as usize] != Site::Free {
                assert_eq!(cell & !SEAM, GHOST);
                continue;
            }
            let up_neighbours = self.model.neighbours(site).filter(|&n| is_up(n)).count() as u8;
            assert_eq!(cell & UP_NEIGHBOURS, Cell::from(up_neighbours));
            let environment = self.model.environment(site, &sites, fields.at(site));
            let rate =
                self.model.flip_rate(environment, is_up(site), up_neighbours, self.tables.h_b);
            assert!((self.tables.own_rate(site + layer, cell) / rate - 1.0).abs() < 1e-12);
            let inside =
                (self.window.left..self.window.right).contains(&column) && row < self.window.top;
            let frozen = !inside && !is_up(site) && up_neighbours == 0;
            let tier = self.tables.tier(cell);
            assert_eq!(cell & HOT != 0, tier == Tier::Hot);
            assert!(tier != Tier::Hot || cell & ON_HOT_LIST != 0);
            assert!(tier != Tier::Warm || cell & ON_WARM_LIST != 0 || frozen);
            if cell & ON_HOT_LIST != 0 {
                hot.push(site + layer);
            }
            if cell & ON_WARM_LIST != 0 {
                warm.push(site + layer);
            }
        }
        for (list, flagged) in [(&self.hot, hot), (&self.warm, warm)] {
            let mut list = list.clone();
            list.sort();
            assert_eq!(list, flagged);
        }
        let up_sites: Vec<u32> = (0..lattice.sites()).filter(|&site| is_up(site)).collect();
        assert_eq!(self.up_spins as usize, up_sites.len());
        assert_eq!(self.up_sites(), up_sites);
        let (some, mut changes) =
            (Vec::from_iter((0..lattice.sites()).step_by(3)), [vec![0], vec![0]]);
        self.compare_with(&SiteSet::new(lattice, &some), &mut changes);
        assert_eq!(changes, differences(&up_sites, &some));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn bookkeeping_equals_a_recount_after_any_history(
        model in models(),
        seed: u64,
        most_classes in prop_oneof![Just(3), Just(Fast::MOST_CLASSES)],
        history in prop::collection::vec((0..4u8, -0.5..2.5, 0.0..30.0), 1..20),
    ) {
        let mut engine = Fast::new(Layout::new(&model, most_classes), None, Stream::new([seed, f64::to_bits(model.t), f64::to_bits(0.0), model.b.into()], 0));
        let mut saved = engine.configuration();
        for (action, h_b, mcs) in history {
            match action {
                0 => engine.quench(h_b),
                1 => saved = engine.configuration(),
                2 => engine.restore(&saved, 0.0),
                _ => {}
            }
            engine.assert_equals_a_recount();
            engine.run(Until::time(engine.time() + mcs), &mut Unobserved);
            engine.assert_equals_a_recount();
        }
    }
}

#[test]
fn window_keeps_its_margin_around_a_growing_droplet() {
    let model = Model { lattice: Lattice::square(200, 100), ..Model::paper(0.4, 25) };
    let terms = WindowTerms::new(&model, 0.09, 2000).unwrap();
    let mut engine = Fast::new(
        Layout::new(&model, Fast::MOST_CLASSES),
        Some(terms),
        Stream::new([3, f64::to_bits(0.4), f64::to_bits(0.09), 25], 0),
    );
    engine.quench(0.09);
    for count in (100..19_000).step_by(300) {
        while engine.run(Until::time(1e6).or_at_least(count), &mut Unobserved) == Stop::Pause {}
        engine.assert_equals_a_recount();
        let Region { left, right, top, .. } = engine.window;
        for site in engine.up_sites() {
            let [column, row, _] = model.lattice.position(site);
            let clear = (right - left == 200 || (column >= left + 4 && column + 4 < right))
                && (top == 100 || row + 4 < top);
            assert!(
                clear || !engine.is_in_droplet(site + 200),
                "({column}, {row}) is at the edge of {:?}",
                engine.window
            );
        }
    }
    assert_eq!(engine.window, Region::whole(model.lattice));
}
