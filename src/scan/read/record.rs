//! The key `record`: further sizes, densities and times for direct runs to record.

use super::Parsed;
use super::axes::values;
use super::members::expect_keys;
use crate::sampling::RecordLists;
use crate::scan::axes::distinct;
use crate::scan::keys::{Domain, MAX_MCS, SPINS, Setting};
use crate::scan::syntax::Node;

/// Every replica's line in the journal holds a number for each value.
pub const MAX_RECORDED: usize = 1000;

/// Each list's key, its values and its meaning.
pub const RECORD_LISTS: [(&str, Domain, &str); 3] = [
    ("clusters", SPINS, "The first passages of the largest cluster to these sizes."),
    ("densities", Domain::Densities, "The first passages to these densities."),
    ("times", Domain::Numbers(0.0, MAX_MCS), "The density at these times, in MCS."),
];

/// `None` if it asks for nothing.
pub fn lists(object: &Node) -> Parsed<Option<RecordLists>> {
    expect_keys(object, &RECORD_LISTS.map(|(name, ..)| name.into()))?;
    let [clusters, densities, times] = RECORD_LISTS.map(|(name, domain, _)| {
        object.given(name).map_or(Ok(Vec::new()), |node| numbers(node, domain))
    });
    let clusters = clusters?.into_iter().map(|size| size as u32).collect();
    let lists = RecordLists { clusters, densities: densities?, times: times? };
    Ok((lists != RecordLists::default()).then_some(lists))
}

/// In rising order, each once.
fn numbers(node: &Node, domain: Domain) -> Parsed<Vec<f64>> {
    let values = values(node, domain)?;
    if values.count() > MAX_RECORDED as f64 {
        return Err(node.error(format!(
            "has more than the limit of {MAX_RECORDED} values; give fewer, or a larger step"
        )));
    }
    Ok(distinct(values.all()).into_iter().filter_map(Setting::number).collect())
}
