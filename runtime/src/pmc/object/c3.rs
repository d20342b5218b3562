//! The merge of C3 linearisation.

use std::collections::BTreeSet;
use std::hash::Hash;

/// Where an item stands in the lists.
#[derive(Default)]
struct Places {
    /// The lists that it is at the head of.
    heads: Vec<usize>,
    /// How often it is behind another.
    waits: usize,
}

/// One list that keeps the order of each of these, if there can be one. Each step takes the head of the first list
/// whose head is behind no other item.
pub fn merge<T: Copy + Eq + Hash>(mut lists: Vec<&[T]>) -> Option<Vec<T>> {
    let mut places = foldhash::HashMap::<T, Places>::default();
    for (index, list) in lists.iter().enumerate() {
        if let Some((&head, rest)) = list.split_first() {
            places.entry(head).or_default().heads.push(index);
            rest.iter().for_each(|&item| places.entry(item).or_default().waits += 1);
        }
    }
    let free = places.values().filter(|places| places.waits == 0);
    let mut ready: BTreeSet<usize> = free.flat_map(|places| places.heads.iter().copied()).collect();
    let mut merged = Vec::with_capacity(places.len());
    while let Some(&first) = ready.first() {
        let next = *merged.push_mut(lists[first][0]);
        for index in places.remove(&next)?.heads {
            ready.remove(&index);
            lists[index] = &lists[index][1..];
            if let Some(head) = lists[index].first().and_then(|head| places.get_mut(head)) {
                head.heads.push(index);
                head.waits -= 1;
                if head.waits == 0 {
                    ready.extend(&head.heads);
                }
            }
        }
    }
    places.is_empty().then_some(merged)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(lists: &[&str]) -> Option<String> {
        merge(lists.iter().map(|list| list.as_bytes()).collect())
            .map(|bytes| String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn the_earliest_free_head_comes_next() {
        assert_eq!(merged(&["bo", "co", "bc"]).as_deref(), Some("bco"));
        assert_eq!(merged(&["bdeo", "cdfo", "bc"]).as_deref(), Some("bcdefo"));
        assert_eq!(merged(&["bedo", "cdfo", "bc"]).as_deref(), Some("becdfo"));
        assert_eq!(merged(&[""]).as_deref(), Some(""));
    }

    #[test]
    fn orders_that_contradict_each_other_have_no_merge() {
        assert_eq!(merged(&["axy", "byx", "ab"]), None);
        assert_eq!(merged(&["aa"]), None);
    }
}
