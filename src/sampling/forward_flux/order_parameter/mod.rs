//! The order parameter: how far a configuration has moved from a basin, in each of its channels.
//!
//! Progress is new liquid. A channel's λ is the size of its largest cluster of up spins among the sites that
//! the basin's liquid does not cover, so a pore that is already full counts for nothing. In the same way,
//! the largest cluster of down spins within a droplet measures how far that droplet has emptied.
//!
//! The choice of channels changes the noise of a rate, and not its mean.

mod counter;
mod division;
mod lambdas;
mod landscape;
mod schedule;

pub use lambdas::{BULK, Lambdas, MISSING_SPINS, MOST_CHANNELS, UNREACHABLE, UP_SPINS, next_mark};

pub use counter::ClusterCounter;
pub use schedule::LookSchedule;

use super::Options;
use super::occupancy::Occupancy;
use super::zone::{Zone, ZoneKind, ZoneMap};
use crate::lattice::engine::{Engine, SiteSet, differences, site_hash};
use crate::lattice::model::Model;
use crate::sampling::Setup;
use landscape::{Landscape, OCTAVES, Profile};
use serde::{Deserialize, Serialize};

/// What a channel's λ counts. The names are part of the journal's format.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ChannelKind {
    UpSpins,
    MissingSpins,
    Growth,
    Emptying,
}

impl ChannelKind {
    pub fn adds_liquid(self) -> bool {
        matches!(self, Self::UpSpins | Self::Growth)
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Channel {
    pub kind: ChannelKind,
    /// The place of a typical cluster.
    pub zone: Zone,
    /// The highest λ that can belong to the basin. A droplet that has lost half of its spins has left it.
    pub highest_in_basin: u32,
    profile: Profile,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Channels {
    pub list: Vec<Channel>,
    /// If not, only the first two channels are evaluated, which the engine does at every flip.
    pub counts_clusters: bool,
    /// `None` where λ is never looked at by the clock.
    pub schedule: Option<LookSchedule>,
    /// Tells the channels of one basin from those of another.
    pub fingerprint: u64,
    threshold: u32,
    liquid: Vec<u32>,
    /// The same by site, if clusters are counted.
    is_liquid: SiteSet,
    /// The channel of each site. It is empty where all are the bulk's.
    labels: Vec<u8>,
}

impl Channel {
    /// How unlike another run's channel it is, in units of what one channel may hold. `None` if they are not the same.
    pub fn difference(&self, other: &Self, options: &Options) -> Option<f64> {
        let difference = division::difference(&self.profile, &other.profile, options);
        (self.kind == other.kind && self.zone.is_same_place(&other.zone) && difference <= 1.0)
            .then_some(difference)
    }
}

impl Channels {
    /// Those of an empty lattice, with no clusters counted.
    pub fn of_up_spins(setup: &Setup) -> Self {
        let (zone, profile) = (Zone::bulk(&setup.model), [0.0; OCTAVES]);
        let kinds = [ChannelKind::UpSpins, ChannelKind::MissingSpins, ChannelKind::Growth];
        Self {
            list: kinds
                .map(|kind| Channel { kind, zone, highest_in_basin: UNREACHABLE, profile })
                .into(),
            counts_clusters: false,
            schedule: None,
            fingerprint: 0,
            threshold: setup.nucleation_spins(),
            liquid: Vec::new(),
            is_liquid: SiteSet::default(),
            labels: Vec::new(),
        }
    }

    /// Those of a basin, with no clusters counted.
    pub fn of_up_spins_in(setup: &Setup, occupancy: &Occupancy, zones: &ZoneMap) -> Self {
        let (mut channels, liquid) = (Self::of_up_spins(setup), occupancy.liquid());
        channels.list[UP_SPINS].zone = zones.list[zones.of_cluster(&liquid)];
        channels.list[MISSING_SPINS].zone = channels.list[UP_SPINS].zone;
        // The product keeps it from cancelling the fingerprint of the spins.
        let hash = |hash: u64, &site: &u32| (hash ^ site_hash(site)).wrapping_mul(site_hash(0) | 1);
        Self { fingerprint: liquid.iter().fold(site_hash(u32::MAX), hash), liquid, ..channels }
    }

    pub fn of_basin(
        setup: &Setup,
        occupancy: &Occupancy,
        zones: &ZoneMap,
        options: &Options,
    ) -> Self {
        /// A channel is named after the place of a cluster of this size.
        const TYPICAL_SIZE: usize = 32;
        let (model, mut channels) = (&setup.model, Self::of_up_spins_in(setup, occupancy, zones));
        channels.counts_clusters = true;
        channels.is_liquid = SiteSet::new(model.lattice, &channels.liquid);
        let mut counter = ClusterCounter::new(model);
        let mut landscape = Landscape::new(model, setup.h_b, &channels.liquid);
        let room = (channels.threshold as usize).saturating_sub(channels.liquid.len()).max(1);
        for own in division::for_growth(&mut landscape, model, room, options) {
            let (typical, _) = landscape.grow(own.seed, TYPICAL_SIZE.min(room));
            let whole = channels.with_liquid(&mut counter, &channels.liquid, &typical);
            let zone = zones.list[zones.of_cluster(&whole)];
            let channel = Channel { zone, profile: own.profile, ..channels.list[BULK] };
            channels.add(model, channel, &own.sites);
        }
        let droplets = occupancy.droplets(model);
        for own in division::for_emptying(&mut landscape, droplets.clone(), options) {
            let sizes = droplets.iter().filter(|sites| own.sites.contains(&sites[0])).map(Vec::len);
            let highest_in_basin = sizes.min().unwrap_or(0) as u32 / 2;
            let zone = Zone::of(ZoneKind::Droplet, model, own.sites.iter().copied());
            let channel = Channel {
                kind: ChannelKind::Emptying,
                zone,
                highest_in_basin,
                profile: own.profile,
            };
            channels.add(model, channel, &own.sites);
        }
        channels
    }

    fn add(&mut self, model: &Model, channel: Channel, sites: &[u32]) {
        self.labels.resize(model.lattice.sites() as usize, BULK as u8);
        for &site in sites {
            self.labels[site as usize] = self.list.len() as u8;
        }
        self.list.push(channel);
    }

    /// Whether the basin holds no liquid.
    pub fn is_dry(&self) -> bool {
        self.liquid.is_empty()
    }

    pub fn has_only_bulk(&self) -> bool {
        self.labels.is_empty()
    }

    /// Of the channels that a cluster touches, the one in which a cluster of its size is cheapest.
    fn channel_of(&self, cluster: &[u32]) -> usize {
        if self.has_only_bulk() {
            return BULK;
        }
        let octave = (cluster.len().next_power_of_two().ilog2() as usize).min(OCTAVES - 1);
        let cost = |channel: usize| (channel == BULK, self.list[channel].profile[octave], channel);
        let mut touched =
            cluster.iter().fold(0u32, |all, &site| all | 1 << self.labels[site as usize]);
        let mut best = touched.trailing_zeros() as usize;
        while touched.count_ones() > 1 {
            touched &= touched - 1;
            let own = touched.trailing_zeros() as usize;
            if cost(own) < cost(best) {
                best = own;
            }
        }
        best
    }

    /// Passes each cluster of new liquid to `see` with its channel, and then each hole in a droplet.
    fn for_each_change(&self, counter: &mut ClusterCounter, mut see: impl FnMut(usize, &[u32])) {
        let ClusterCounter { finder, changes: [gained, lost] } = counter;
        finder.for_each(gained, |own| see(self.channel_of(own), own));
        finder.for_each(lost, |hole| match self.channel_of(hole) {
            // This liquid is too small to be a droplet.
            BULK => {}
            channel => see(channel, hole),
        });
    }

    fn find_changes(&self, counter: &mut ClusterCounter, up_sites: &[u32]) {
        if self.liquid.is_empty() {
            up_sites.clone_into(&mut counter.changes[0]);
            counter.changes[1].clear();
        } else {
            counter.changes = differences(up_sites, &self.liquid);
        }
    }

    /// The number of sites at which a configuration differs from the basin's liquid.
    pub fn distance(&self, up_sites: &[u32]) -> usize {
        differences(up_sites, &self.liquid).iter().map(Vec::len).sum()
    }

    /// The first two channels.
    pub fn counts(&self, up_spins: u32) -> Lambdas {
        let missing = self.threshold.saturating_sub(up_spins);
        Lambdas::default().with(UP_SPINS, up_spins).with(MISSING_SPINS, missing)
    }

    /// The lowest and the highest count of up spins at which neither of those two is above its `limit`.
    pub fn counts_within(&self, limit: &Lambdas) -> [u32; 2] {
        [self.threshold.saturating_sub(limit.0[MISSING_SPINS]), limit.0[UP_SPINS]]
    }

    /// For a configuration with so many `up_spins`, of which the sites are needed only if clusters are counted.
    pub fn lambdas(
        &self,
        counter: &mut ClusterCounter,
        up_spins: u32,
        up_sites: &[u32],
    ) -> Lambdas {
        if !self.counts_clusters {
            return self.counts(up_spins);
        }
        self.find_changes(counter, up_sites);
        self.lambdas_of_changes(counter, up_spins)
    }

    /// The same for an engine's present spins, which is quicker than listing them.
    pub fn lambdas_of(&self, counter: &mut ClusterCounter, engine: &Engine) -> Lambdas {
        if !self.counts_clusters {
            return self.counts(engine.up_spins());
        }
        engine.compare_with(&self.is_liquid, &mut counter.changes);
        self.lambdas_of_changes(counter, engine.up_spins())
    }

    fn lambdas_of_changes(&self, counter: &mut ClusterCounter, up_spins: u32) -> Lambdas {
        let mut lambdas = self.counts(up_spins);
        self.for_each_change(counter, |channel, cluster| {
            lambdas.0[channel] = lambdas.0[channel].max(cluster.len() as u32);
        });
        lambdas
    }

    /// The variance that small, independent clusters give to the count of up spins: the sum of their
    /// squared sizes, without the largest of each channel.
    pub fn vapour_variance(&self, counter: &mut ClusterCounter, up_sites: &[u32]) -> f64 {
        let (mut sum, mut largest) = (0.0, [0.0f64; MOST_CHANNELS]);
        self.find_changes(counter, up_sites);
        self.for_each_change(counter, |channel, cluster| {
            let square = (cluster.len() as f64).powi(2);
            sum += square.min(largest[channel]);
            largest[channel] = largest[channel].max(square);
        });
        sum
    }

    /// The sites that give a channel its λ. For a count of spins, it is the largest cluster that has changed.
    pub fn changed_cluster(
        &self,
        counter: &mut ClusterCounter,
        up_sites: &[u32],
        channel: usize,
    ) -> Vec<u32> {
        let kind = self.list[channel].kind;
        let [gained, lost] = differences(up_sites, &self.liquid);
        let sites = if kind.adds_liquid() { gained } else { lost };
        counter.finder.largest(&sites, |own| channel < BULK || self.channel_of(own) == channel)
    }

    /// A cluster of `new` liquid, with all of the `up_sites` that are joined to it.
    pub fn with_liquid(
        &self,
        counter: &mut ClusterCounter,
        up_sites: &[u32],
        new: &[u32],
    ) -> Vec<u32> {
        match new.first() {
            Some(&seed) if !self.liquid.is_empty() => {
                counter.finder.around(seed, &[new, up_sites].concat())
            }
            _ => new.to_vec(),
        }
    }

    /// The sites whose flips would add to a channel's cluster, or to its count of spins.
    pub fn rising_sites(
        &self,
        counter: &mut ClusterCounter,
        up_sites: &[u32],
        channel: usize,
    ) -> Vec<u32> {
        let adds_liquid = self.list[channel].kind.adds_liquid();
        let mut sites = Vec::new();
        if channel < BULK {
            sites.extend(0..counter.model().lattice.sites());
        } else {
            let cluster = self.changed_cluster(counter, up_sites, channel);
            let model = counter.model();
            // Refilling a hole in the basin's liquid is no growth, and nor is the converse emptying.
            let counts = |&site: &u32| self.is_liquid.contains(site) != adds_liquid;
            sites.extend(cluster.iter().flat_map(|&site| model.neighbours(site)).filter(counts));
            sites.sort_unstable();
            sites.dedup();
        }
        sites.retain(|site| up_sites.binary_search(site).is_ok() != adds_liquid);
        sites
    }

    /// The sites at which a flip would start a new cluster in a channel of growth.
    pub fn starting_sites(&self, model: &Model, up_sites: &[u32], channel: usize) -> Vec<u32> {
        let mut is_taken = self.is_liquid.clone();
        for &site in up_sites.iter().filter(|&&site| !self.is_liquid.contains(site)) {
            model.neighbours(site).chain([site]).for_each(|own| is_taken.insert(own));
        }
        let is_start =
            |&site: &u32| !is_taken.contains(site) && self.channel_of(&[site]) == channel;
        (0..model.lattice.sites()).filter(is_start).collect()
    }
}
