use super::cell::{HOT, ON_HOT_LIST, ON_WARM_LIST, Tier, UP_NEIGHBOURS};
use super::*;
use crate::model::{Dynamics, Lattice, WallFields};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

impl Fast {
    fn assert_equals_a_recount(&self) {
        let (lattice, width) = (self.model.lattice, self.model.lattice.width);
        let cell_at = |site: u32| self.cells[(site + width) as usize];
        let is_up = |site: u32| cell_at(site) & UP != 0;
        let (mut hot, mut warm) = (Vec::new(), Vec::new());
        for site in 0..lattice.sites() {
            let (cell, (column, row)) = (cell_at(site), lattice.position(site));
            let up_neighbours = self.model.neighbours(site).filter(|&n| is_up(n)).count() as u8;
            assert_eq!(cell & UP_NEIGHBOURS, Cell::from(up_neighbours));
            let ground = self.model.ground(column, row);
            assert_eq!(
                self.tables.rate(cell),
                self.model.flip_rate(ground, is_up(site), up_neighbours, self.tables.h_b)
            );
            let inside =
                (self.window.left..self.window.right).contains(&column) && row < self.window.top;
            let frozen = !inside && !is_up(site) && up_neighbours == 0;
            let tier = self.tables.tier(cell);
            assert_eq!(cell & HOT != 0, tier == Tier::Hot);
            assert!(tier != Tier::Hot || cell & ON_HOT_LIST != 0);
            assert!(tier != Tier::Warm || cell & ON_WARM_LIST != 0 || frozen);
            hot.extend((cell & ON_HOT_LIST != 0).then_some(site + width));
            warm.extend((cell & ON_WARM_LIST != 0).then_some(site + width));
        }
        for (list, flagged) in [(&self.hot, hot), (&self.warm, warm)] {
            let mut list = list.clone();
            list.sort();
            assert_eq!(list, flagged);
        }
        let up_sites: Vec<u32> = (0..lattice.sites()).filter(|&site| is_up(site)).collect();
        assert_eq!(self.up_spins as usize, up_sites.len());
        assert_eq!(self.up_sites(), up_sites);
    }
}

fn models() -> impl Strategy<Value = Model> {
    let walls = prop::option::weighted(0.8, [-1.5..1.5, -1.5..1.5, -1.5..1.5]);
    (3..14u32, 3..12u32, walls, any::<bool>(), 0.2..1.3, 0.0..=1.0).prop_map(
        |(width, height, walls, glauber, t, share): (_, _, _, _, f64, f64)| Model {
            lattice: Lattice { width, height },
            walls: walls.map(|[h_w1, h_w2, h_w3]| WallFields { h_w1, h_w2, h_w3 }),
            dynamics: if glauber { Dynamics::Glauber } else { Dynamics::Metropolis },
            t,
            b: (share * f64::from(width)) as u32,
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn bookkeeping_equals_a_recount_after_any_history(
        model in models(),
        seed: u64,
        history in prop::collection::vec((0..4u8, -0.5..2.5, 0.0..30.0), 1..20),
    ) {
        let mut engine = Fast::new(model, None, Stream::new([seed, f64::to_bits(model.t), f64::to_bits(0.0), model.b.into()], 0));
        let mut saved = engine.configuration();
        for (action, h_b, mcs) in history {
            match action {
                0 => engine.quench(h_b),
                1 => saved = engine.configuration(),
                2 => engine.restore(&saved),
                _ => {}
            }
            engine.assert_equals_a_recount();
            engine.run(Until::time(engine.time() + mcs));
            engine.assert_equals_a_recount();
        }
    }
}

#[test]
fn window_keeps_its_margin_around_a_growing_droplet() {
    let model = Model { lattice: Lattice { width: 200, height: 100 }, ..Model::paper(0.4, 25) };
    let terms = WindowTerms::new(&model, 0.09, 2000).unwrap();
    let mut engine = Fast::new(
        model,
        Some(terms),
        Stream::new([3, f64::to_bits(0.4), f64::to_bits(0.09), 25], 0),
    );
    engine.quench(0.09);
    for count in (100..19_000).step_by(300) {
        while engine.run(Until::time(1e6).or_at_least(count)) == Stop::Pause {}
        engine.assert_equals_a_recount();
        let Region { left, right, top } = engine.window;
        for site in engine.up_sites() {
            let (column, row) = model.lattice.position(site);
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
