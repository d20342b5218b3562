//! A table with string keys that keeps insertion order, deletes in amortised constant time, and may
//! be changed while it is iterated.

mod index;

use smallvec::SmallVec;

use crate::error::Res;
use crate::heap::{Body, Heap, Pmc, Str, Trace, Tracer};
use crate::string::View;
use crate::value::Value;
use index::Index;

/// Up to this many entries, scanning them beats keeping an index.
const UNINDEXED: usize = 8;

/// A string with its hash.
#[derive(Clone, Copy)]
pub struct Name {
    text: Str,
    hash: u32,
}

impl Name {
    pub fn text(self) -> Str {
        self.text
    }
}

/// A key that can be looked up with no further look at its string.
#[derive(Clone, Copy)]
pub struct ShortName {
    short: Short,
    hash: u32,
}

impl ShortName {
    /// `None` unless the text is short and narrow, and has been hashed.
    #[inline(always)]
    pub fn of(text: Str) -> Option<ShortName> {
        match (text.known_hash()?, text.view()) {
            (hash, View::Narrow(bytes)) if bytes.len() <= 15 => Some(ShortName { short: pack(bytes), hash }),
            _ => None,
        }
    }
}

impl Heap {
    /// A name to look up.
    #[inline(always)]
    pub fn name(&self, text: Str) -> Name {
        Name { text, hash: self.hash_of(text) }
    }

    /// A name to insert: later edits of `text` do not reach it.
    #[inline]
    pub fn lasting_name(&mut self, text: Str) -> Name {
        let hash = self.hash_of(text);
        Name { text: self.frozen(text), hash }
    }

    /// Sets the value for a name in one of a body's tables, within the budget. `held` are the handles in the value.
    pub fn insert_in<T: Body, V: Default>(
        &mut self,
        owner: Pmc,
        table: impl Fn(&mut T) -> &mut Table<V>,
        key: Str,
        value: V,
        held: &[Value],
    ) -> Res<()> {
        let name = self.lasting_name(key);
        let growth = table(self.body_storing(owner, held)?).next_growth();
        self.afford(growth)?;
        let table = table(self.body_storing(owner, &[name.text.into()])?);
        let before = table.bytes();
        table.insert(name, value);
        let grown = table.bytes().saturating_sub(before);
        self.charge_growth(owner, grown);
        Ok(())
    }
}

#[derive(Clone)]
struct Entry<V> {
    /// Null once the entry is deleted.
    key: Str,
    /// In a deleted entry, how many from it on are known to be deleted: all that are, in the first of a run.
    hash: u32,
    /// Rises along the entries, so a cursor finds its place again after they are compacted.
    serial: u32,
    /// Lets a short key be compared without two more trips to memory. The last of a run of deleted entries has the
    /// run's length in the first word.
    short: Short,
    value: V,
}

impl<V> Entry<V> {
    #[inline(always)]
    fn has(&self, short: Short) -> bool {
        self.short[0] ^ short[0] | self.short[1] ^ short[1] == 0
    }
}

/// All of a text of up to 15 characters below 256, with its length.
type Short = [u64; 2];
const LONG: Short = [u64::MAX; 2];
/// No text has this, as its length would be 16.
const DELETED: Short = [0, 16];

#[inline(always)]
fn short(text: Str) -> Short {
    match text.view() {
        View::Narrow(bytes) => pack(bytes),
        View::Wide(_) => short_of_wide(text),
    }
}

#[cold]
fn short_of_wide(text: Str) -> Short {
    Some(text.view())
        .filter(|view| view.len() <= 15)
        .and_then(View::narrowed)
        .map_or(LONG, |bytes| pack(&bytes))
}

#[inline(never)]
fn is_same_text(key: Str, text: Str) -> bool {
    key == text || key.view() == text.view()
}

#[inline(always)]
fn pack(bytes: &[u8]) -> Short {
    let len = bytes.len();
    match len {
        0 => [0, 0],
        1..4 => [u32::from_le_bytes([bytes[0], bytes[len / 2], bytes[len - 1], 0]).into(), len as u64],
        // Four pieces overlap, and cover every byte with one to spare. A branch on the length would often be guessed wrong.
        4..16 => {
            let (step, last) = (len / 8 * 4, len - 4);
            [
                piece(bytes, 0) | piece(bytes, step) << 32,
                (piece(bytes, last - step) | piece(bytes, last) << 32) & !0xff | len as u64,
            ]
        }
        _ => LONG,
    }
}

#[inline(always)]
fn piece(bytes: &[u8], at: usize) -> u64 {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&four| u32::from_le_bytes(four).into())
}

/// A place in an iteration. The default is the start.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    index: usize,
    serial: u32,
}

#[derive(Clone)]
pub struct Table<V> {
    /// Most hashes that compilers make are named arguments or matches, with one key.
    entries: SmallVec<[Entry<V>; 1]>,
    /// Positions of the live entries; empty while there are few.
    index: Index,
    live: usize,

    next_serial: u32,
}

impl<V> Default for Table<V> {
    fn default() -> Self {
        Table { entries: SmallVec::new(), index: Index::default(), live: 0, next_serial: 0 }
    }
}

impl<V: Default> Table<V> {
    pub fn len(&self) -> usize {
        self.live
    }

    /// The entry whose key is this very string, as a constant usually is, if the table is small.
    #[inline(always)]
    pub fn identical(&mut self, text: Str) -> Option<&mut V> {
        let entries =
            Some(&mut self.entries[..]).filter(|entries| entries.len() <= UNINDEXED && !text.is_null())?;
        entries.iter_mut().find(|entry| entry.key == text).map(|entry| &mut entry.value)
    }

    #[inline(always)]
    fn position_where(&self, hash: u32, matches: impl Fn(&Entry<V>) -> bool) -> Option<usize> {
        let entries = &self.entries[..];
        if entries.len() <= UNINDEXED {
            return entries.iter().position(matches);
        }
        self.index.find(
            hash,
            #[inline(always)]
            |at| entries.get(at).is_some_and(&matches),
        )
    }

    #[inline(always)]
    fn position(&self, name: Name) -> Option<usize> {
        let short = short(name.text);
        self.position_where(
            name.hash,
            #[inline(always)]
            |entry| {
                entry.has(short)
                    && (short[1] != LONG[1] || entry.hash == name.hash && is_same_text(entry.key, name.text))
            },
        )
    }

    /// As `get_mut`, in code that calls nothing.
    #[inline(always)]
    pub fn get_short(&mut self, name: ShortName) -> Option<&mut V> {
        let at = self.position_where(name.hash, |entry| entry.has(name.short))?;
        self.entries.get_mut(at).map(|entry| &mut entry.value)
    }

    #[inline(always)]
    pub fn get(&self, name: Name) -> Option<&V> {
        self.position(name).map(|at| &self.entries[at].value)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, name: Name) -> Option<&mut V> {
        self.position(name).map(|at| &mut self.entries[at].value)
    }

    /// Sets the value for a name from [`Heap::lasting_name`], and returns the one it had.
    pub fn insert(&mut self, name: Name, value: V) -> Option<V> {
        if let Some(old) = self.get_mut(name) {
            return Some(std::mem::replace(old, value));
        }
        self.append(name, value);
        None
    }

    /// As `insert`, for a name that the table does not have.
    pub fn append(&mut self, name: Name, value: V) {
        debug_assert!(name.text.is_frozen() && !name.text.is_null());
        if self.next_serial == u32::MAX {
            self.entries.iter_mut().zip(0..).for_each(|(entry, serial)| entry.serial = serial);
            self.next_serial = self.entries.len() as u32;
        }
        if self.entries.len() == 1 {
            self.entries.reserve_exact(3);
        }
        self.entries.push(Entry {
            key: name.text,
            hash: name.hash,
            serial: self.next_serial,
            short: short(name.text),
            value,
        });
        self.next_serial += 1;
        self.live += 1;
        match self.entries.len() {
            ..=UNINDEXED => {}
            len if self.index.has_room_for(len - 1) => self.index.add(name.hash, len - 1),
            _ => self.rebuild_index(),
        }
    }

    pub fn remove(&mut self, name: Name) -> Option<V> {
        let at = self.position(name)?;
        self.index.remove(name.hash, at);
        let entry = &mut self.entries[at];
        (entry.key, entry.short) = (Str::NULL, DELETED);
        let value = std::mem::take(&mut entry.value);
        self.live -= 1;
        if self.live < self.entries.len() / 2 {
            self.compact();
        } else {
            self.join_deleted(at);
        }
        Some(value)
    }

    /// Makes a deleted entry one run with its deleted neighbours, which an iteration then passes in one step.
    fn join_deleted(&mut self, at: usize) {
        let deleted = |at: usize| self.entries.get(at).filter(|entry| entry.key.is_null());
        let start = at - deleted(at.wrapping_sub(1)).map_or(0, |last| last.short[0] as usize);
        let end = at + 1 + deleted(at + 1).map_or(0, |first| first.hash as usize);
        self.entries[at].hash = (end - at) as u32;
        self.entries[start].hash = (end - start) as u32;
        self.entries[end - 1].short[0] = (end - start) as u64;
    }

    fn compact(&mut self) {
        self.entries.retain(|entry| !entry.key.is_null());
        if self.entries.capacity() > UNINDEXED.max(4 * self.live) {
            self.entries.grow(UNINDEXED.max(2 * self.live));
        }
        self.rebuild_index();
    }

    fn rebuild_index(&mut self) {
        self.index = Index::default();
        if self.entries.len() > UNINDEXED {
            self.index = Index::with_room_for(self.entries.len());
            for (at, entry) in self.entries.iter().enumerate().filter(|(_, entry)| !entry.key.is_null()) {
                self.index.add(entry.hash, at);
            }
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Str, &V)> {
        self.entries.iter().filter(|entry| !entry.key.is_null()).map(|entry| (entry.key, &entry.value))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.entries.iter_mut().filter(|entry| !entry.key.is_null()).map(|entry| &mut entry.value)
    }

    /// The entry at `cursor`, which moves past it.
    pub fn next(&self, cursor: &mut Cursor) -> Option<(Str, &V)> {
        let in_place = self.entries.get(cursor.index).is_some_and(|entry| entry.serial == cursor.serial);
        let mut index =
            if in_place { cursor.index } else { self.entries.partition_point(|e| e.serial < cursor.serial) };
        let mut entry = self.entries.get(index)?;
        while entry.key.is_null() {
            index += entry.hash as usize;
            entry = self.entries.get(index)?;
        }
        *cursor = Cursor { index: index + 1, serial: entry.serial + 1 };
        Some((entry.key, &entry.value))
    }

    /// About how much more memory one more entry will take.
    #[inline]
    pub fn next_growth(&self) -> usize {
        if self.entries.len() == self.entries.capacity() { self.bytes() } else { 0 }
    }
}

impl<V> Table<V> {
    /// The memory that the table owns.
    pub fn bytes(&self) -> usize {
        let entries = if self.entries.spilled() { self.entries.capacity() } else { 0 };
        entries * size_of::<Entry<V>>() + self.index.bytes()
    }
}

impl<V: Trace> Trace for Table<V> {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.count_owned(self.bytes());
        self.trace_entries(tracer);
    }
}

impl<V: Trace> Table<V> {
    /// For an owner that reports the table's memory itself.
    pub fn trace_entries(&self, tracer: &mut Tracer) {
        tracer.count_visits(2 * self.entries.len());
        for entry in &self.entries {
            tracer.visit(&entry.key);
            tracer.visit(&entry.value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_forms_differ_wherever_the_texts_do() {
        let mut heap = Heap::default();
        let mut seen = std::collections::HashSet::new();
        for len in 0..=15 {
            for changed in 0..=len {
                let text: String = (0..len).map(|at| if at == changed { 'b' } else { 'a' }).collect();
                assert!(seen.insert(short(heap.str_from(&text))), "{text}");
            }
        }
        assert!(!seen.contains(&LONG) && !seen.contains(&DELETED));
    }

    #[test]
    fn it_agrees_with_a_model_as_it_grows_and_shrinks() {
        let (mut heap, mut table, mut model) = (Heap::default(), Table::default(), indexmap::IndexMap::new());
        let mut seed = 1_usize;
        for step in 0..6000 {
            seed = seed * 48271 % 0x7fff_ffff;
            let number = seed % 300;
            let key = format!("{}{number}", ["", "key", "fourteen long", "\u{3bb}"][number % 4]);
            let text = heap.str_from(&key);
            let name = heap.lasting_name(text);
            if let Some(short) = ShortName::of(text) {
                assert_eq!(table.get_short(short), model.get_mut(&key));
            }
            let is_shrinking = step / 1500 % 2 == 1;
            if is_shrinking || (seed / 300).is_multiple_of(4) {
                assert_eq!(table.remove(name), model.shift_remove(&key));
            } else {
                assert_eq!(table.insert(name, step), model.insert(key, step));
            }
            assert!(table.iter().map(|(_, value)| value).eq(model.values()));
            let mut cursor = Cursor::default();
            assert!(
                std::iter::from_fn(|| table.next(&mut cursor)).map(|(_, value)| value).eq(model.values())
            );
        }
    }
}
