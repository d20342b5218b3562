//! From a hash to the positions of the entries that may have it.
//!
//! One word holds both a position and a part of its hash, so a lookup waits for memory once. A Swiss table keeps
//! them apart, and waits twice.

const EMPTY: u32 = 0;
/// Its position bits are all set, which no real position's are, as at most half of the slots are used.
const REMOVED: u32 = u32::MAX;

/// Open addressing over a power of two of slots. The bits of a slot that could number a slot are a position plus one,
/// and the others are those of its hash.
#[derive(Clone, Default)]
pub struct Index(Box<[u32]>);

impl Index {
    /// An empty index with room for the positions below `count`, and some more.
    pub fn with_room_for(count: usize) -> Index {
        Index(vec![EMPTY; (2 * count + 1).next_power_of_two()].into())
    }

    /// Each position may be added once.
    pub fn has_room_for(&self, position: usize) -> bool {
        position < self.0.len() / 2
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    #[inline(always)]
    fn mask(&self) -> u32 {
        self.0.len().wrapping_sub(1) as u32
    }

    /// The slots that a hash may be in, in order. Steps of growing length reach them all.
    #[inline(always)]
    fn probes(&self, hash: u32) -> impl Iterator<Item = usize> + use<> {
        let (mask, mut next, mut step) = (self.mask(), hash, 0);
        std::iter::repeat_with(move || {
            next = next.wrapping_add(step) & mask;
            step += 1;
            next as usize
        })
    }

    /// The first position for this hash that `matches`. That may be asked about a position that does not exist.
    #[inline(always)]
    pub fn find(&self, hash: u32, matches: impl Fn(usize) -> bool) -> Option<usize> {
        let mask = self.mask();
        for slot in self.probes(hash) {
            let word = *self.0.get(slot).filter(|&&word| word != EMPTY)?;
            let position = (word & mask) as usize - 1;
            if word ^ hash <= mask && matches(position) {
                return Some(position);
            }
        }
        None
    }

    #[inline]
    pub fn add(&mut self, hash: u32, position: usize) {
        debug_assert!(self.has_room_for(position));
        if let Some(slot) = self.probes(hash).find(|&slot| matches!(self.0[slot], EMPTY | REMOVED)) {
            self.0[slot] = self.word(hash, position);
        }
    }

    /// Does nothing if the position is not there.
    pub fn remove(&mut self, hash: u32, position: usize) {
        let word = self.word(hash, position);
        let mut used = self.probes(hash).take_while(|&slot| self.0.get(slot).is_some_and(|&it| it != EMPTY));
        if let Some(slot) = used.find(|&slot| self.0[slot] == word) {
            self.0[slot] = REMOVED;
        }
    }

    #[inline(always)]
    fn word(&self, hash: u32, position: usize) -> u32 {
        hash & !self.mask() | (position as u32 + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_with_one_hash_are_found_past_a_removed_one() {
        for hash in [1, 0x8000_0000, u32::MAX] {
            let mut index = Index::with_room_for(15);
            (0..16).for_each(|position| index.add(hash, position));
            assert!(!index.has_room_for(16));
            index.remove(hash, 3);
            for wanted in 0..17 {
                let found = index.find(hash, |position| position == wanted);
                assert_eq!(found, Some(wanted).filter(|&wanted| wanted != 3 && wanted < 16));
            }
        }
    }

    #[test]
    fn a_key_that_comes_and_goes_keeps_to_one_slot() {
        let mut index = Index::with_room_for(100);
        for position in 0..100 {
            index.add(7, position);
            index.remove(7, position);
        }
        assert_eq!(index.0.iter().filter(|&&word| word != EMPTY).count(), 1);
    }
}
