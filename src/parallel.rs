//! A parallel loop that is compiled once. Each use of rayon's iterators adds hundreds of functions to the build.

use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// `function` of each index below `count`, in order. It runs on the present rayon pool.
pub fn map_indices<T: Send>(count: u32, function: impl Fn(u32) -> T + Sync) -> Vec<T> {
    collect(count, &function)
}

fn collect<T: Send>(count: u32, function: &(dyn Fn(u32) -> T + Sync)) -> Vec<T> {
    let slots: Vec<Mutex<Option<T>>> = (0..count).map(|_| Mutex::new(None)).collect();
    for_each_index(count, &|index| {
        let value = function(index);
        *slots[index as usize].lock().unwrap_or_else(PoisonError::into_inner) = Some(value);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?).collect()
}

fn for_each_index(count: u32, function: &(dyn Fn(u32) + Sync)) {
    (0..count).into_par_iter().for_each(function);
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_result_comes_back_in_order() {
        for count in [0, 1, 1000] {
            let squares = Vec::from_iter((0..count).map(|index| index * index));
            assert_eq!(super::map_indices(count, |index| index * index), squares);
        }
    }
}
