//! Sorting by a comparison that may throw, contradict itself, or change the array.

use super::item::Item;
use crate::Vm;
use crate::error::Res;
use crate::heap::Pmc;
use crate::value::{Value, Values};

/// Sorts a copy, which then replaces the array's elements. An exception leaves the array as it is.
pub fn sort<T: Item>(vm: &mut Vm, array: Pmc, comparison: Option<Pmc>) -> Res<()> {
    let mut items = vm.heap.copy_of_elements::<T>(array)?;
    let (mut scratch, _loan) = (Vec::with_capacity(items.len() / 2), vm.heap.lend(size_of_val(&items[..]))?);
    if let Some(comparison) = comparison {
        // The collector cannot see `items`, and the comparison may empty the array.
        let copy = vm.heap.new_array(T::FIXED, &items)?;
        let kept = [array, copy, comparison].map(Value::from);
        merge_sort(&mut items, &mut scratch, &mut |left, right| {
            let mut values = Values::from(&[left.into(), right.into()][..]);
            vm.call_in_place(comparison, &mut values, &kept)?;
            Ok(values.first().map_or(Ok(0), |verdict| verdict.to_int(vm))? > 0)
        })?;
    } else {
        merge_sort(&mut items, &mut scratch, &mut |left, right| {
            vm.checkpoint()?;
            Ok(left.order(vm, right)?.is_gt())
        })?;
    }
    vm.heap.splice(array, 0..usize::MAX, &items)
}

/// A stable sort. Whatever `is_after` answers, it ends in time with the same items in some order.
/// The standard library's sorts may panic on an inconsistent order, and cannot be left by an error.
fn merge_sort<T: Copy>(
    items: &mut [T],
    scratch: &mut Vec<T>,
    is_after: &mut impl FnMut(T, T) -> Res<bool>,
) -> Res<()> {
    if items.len() < 2 {
        return Ok(());
    }
    let middle = items.len() / 2;
    merge_sort(&mut items[..middle], scratch, is_after)?;
    merge_sort(&mut items[middle..], scratch, is_after)?;
    scratch.clear();
    scratch.extend_from_slice(&items[..middle]);
    let mut right = middle;
    for (placed, &left) in scratch.iter().enumerate() {
        while right < items.len() && is_after(left, items[right])? {
            items[placed + right - middle] = items[right];
            right += 1;
        }
        items[placed + right - middle] = left;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted_by(mut is_after: impl FnMut(u32, u32) -> bool, len: u32) -> (Vec<u32>, Vec<u32>) {
        let original: Vec<u32> = (0..len).map(|index| index * 7919 % 101).collect();
        let mut items = original.clone();
        assert!(
            merge_sort(&mut items, &mut Vec::new(), &mut |left, right| Ok(is_after(left, right))).is_ok()
        );
        (original, items)
    }

    #[test]
    fn equal_items_keep_their_order() {
        for len in 0..70 {
            let (mut expected, items) = sorted_by(|left, right| left / 10 > right / 10, len);
            expected.sort_by_key(|item| item / 10);
            assert_eq!(items, expected);
        }
    }

    #[test]
    fn an_inconsistent_order_loses_no_item() {
        let (mut expected, mut items) = sorted_by(|left, right| (left ^ right) % 3 == 0, 90);
        expected.sort_unstable();
        items.sort_unstable();
        assert_eq!(items, expected);
    }
}
