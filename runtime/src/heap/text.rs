//! Strings: a small header on a shared buffer.
//!
//! A buffer holds a byte or four for each character, so indexing takes constant time. Its bytes never
//! change while two strings share it. The string that ends where the used part ends may append in place, and
//! the one that starts where it starts may prepend.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher};
use std::ptr::{NonNull, null_mut};

use conure_pbc::{Charset, Encoding};
use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;

use super::Heap;
use super::cell::{Header, STRING_TAG};
use crate::error::Res;
use crate::string::{Format, View};

/// In a header's flags: the header is a constant or a hash key, and is never changed.
const FROZEN: u8 = 4;
/// In a header's flags: no other header points at its buffer, so [`Heap::patch`] may write there.
const SOLE_OWNER: u8 = 8;
/// In a header's flags: it ends where its buffer's used part does, and no other header has its last characters.
/// Their number is in the spare room just after them.
const OWNS_TAIL: u8 = 16;
/// A string shorter than this is copied too quickly for that to matter.
const SHORT: usize = 256;
/// In a header's detail, beside the charset and encoding: characters are four bytes each.
pub(super) const WIDE: u16 = 0x100;

/// In a buffer: its text was made by prepending. It starts with a number, and then room for more of that.
const HAS_HEAD: u32 = 1 << 31;

/// Every string of one narrow character points here, and needs no buffer.
static EVERY_BYTE: [u8; 256] = {
    let mut bytes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

/// The keys of the hash function, from the system's generator. The library's own come from addresses and the time,
/// which a program can learn.
pub(super) struct HashSeed(u64, SharedSeed);

impl Default for HashSeed {
    fn default() -> Self {
        let random = std::hash::RandomState::new();
        HashSeed(random.hash_one(0), SharedSeed::from_u64(random.hash_one(1)))
    }
}

/// The characters follow it.
#[repr(C)]
pub(super) struct Buffer {
    /// Its top bit is [`HAS_HEAD`].
    granules: u32,
    /// Bytes written. It saturates, and appending then copies.
    used: Cell<u32>,
}

impl Buffer {
    pub fn size(&self) -> usize {
        (self.granules & !HAS_HEAD) as usize * 16
    }

    /// Where the characters in use start, as an offset from the end of this header, if text may be put before them.
    fn head<'a>(buffer: *mut Buffer) -> Option<&'a Cell<u32>> {
        // SAFETY: a header keeps its buffer alive, and the flag says that a number comes first.
        unsafe { (buffer.as_ref()?.granules & HAS_HEAD != 0).then(|| &*buffer.add(1).cast()) }
    }
}

#[derive(Clone)]
#[repr(C)]
pub(super) struct StrCell {
    pub header: Header,
    /// `len` characters, within `buffer` or static memory.
    data: Cell<NonNull<u8>>,
    len: Cell<usize>,
    pub buffer: Cell<*mut Buffer>,
}

#[cfg(feature = "jit")]
pub(super) const DATA_AT: usize = std::mem::offset_of!(StrCell, data);
#[cfg(feature = "jit")]
pub(super) const LEN_AT: usize = std::mem::offset_of!(StrCell, len);

/// A string, or null, which reads as empty. Two handles are equal when they are the same header:
/// compare text through [`Str::view`]. The contract is that of [`Pmc`](super::Pmc).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Str(pub(super) *mut StrCell);

impl Default for Str {
    fn default() -> Self {
        Str::NULL
    }
}

#[inline(always)]
fn detail_of(format: Format, wide: bool) -> u16 {
    format.charset as u16 | (format.encoding as u16) << 2 | if wide { WIDE } else { 0 }
}

impl Str {
    pub const NULL: Str = Str(null_mut());

    #[inline(always)]
    pub(super) fn cell(&self) -> Option<&StrCell> {
        // SAFETY: the contract of the handle. Every field is a `Cell`, so sharing is harmless.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// A number that no other live string has.
    pub fn identity(self) -> usize {
        self.0.addr()
    }

    /// The number of characters.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.cell().map_or(0, |cell| cell.len.get())
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    fn detail(self) -> u16 {
        self.cell().map_or(0, |cell| cell.header.detail.get())
    }

    #[inline(always)]
    pub fn format(self) -> Format {
        let detail = self.detail() as usize;
        Format { charset: Charset::ALL[detail & 3], encoding: Encoding::ALL[detail >> 2 & 3] }
    }

    /// To keep a view across [`Vm::call`](crate::Vm::call), take it of a [`Heap::frozen`] copy. Any other collection
    /// may move the characters.
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        let Some(cell) = self.cell() else { return View::Narrow(&[]) };
        let (data, len) = (cell.data.get().as_ptr(), cell.len.get());
        // SAFETY: `data` holds `len` characters of the stated width. Only `Heap::patch` changes any.
        unsafe {
            if self.detail() & WIDE == 0 {
                View::Narrow(std::slice::from_raw_parts(data, len))
            } else {
                View::Wide(std::slice::from_raw_parts(data.cast(), len))
            }
        }
    }

    #[inline(always)]
    pub fn is_frozen(self) -> bool {
        self.cell().is_none_or(|cell| cell.header.flags.get() & FROZEN != 0)
    }

    #[inline(always)]
    pub(super) fn buffer(self) -> Option<NonNull<Buffer>> {
        NonNull::new(self.cell()?.buffer.get())
    }

    /// The characters as they lie in memory.
    pub(super) fn stored_bytes(&self) -> &[u8] {
        // SAFETY: `data` holds `len` characters of the stated width.
        self.cell().map_or(&[], |cell| unsafe {
            std::slice::from_raw_parts(cell.data.get().as_ptr(), cell.len.get() * cell.width())
        })
    }

    /// Whether the two start at one place in memory, so that the shorter is a prefix of the longer.
    pub fn starts_where(self, other: Str) -> bool {
        self.cell()
            .zip(other.cell())
            .is_some_and(|(one, other)| one.data == other.data && one.width() == other.width())
    }

    /// The hash, if [`Heap::hash_of`] has computed it.
    #[inline(always)]
    pub fn known_hash(self) -> Option<u32> {
        self.cell().map(|cell| cell.header.count.get()).filter(|&hash| hash != 0)
    }
}

impl std::fmt::Display for Str {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.view().fmt(out)
    }
}

impl StrCell {
    #[inline(always)]
    fn new(detail: u16, data: NonNull<u8>, len: usize, buffer: *mut Buffer) -> StrCell {
        StrCell {
            header: Header::new(STRING_TAG, detail, 0),
            data: data.into(),
            len: len.into(),
            buffer: buffer.into(),
        }
    }

    #[inline(always)]
    fn width(&self) -> usize {
        if self.header.detail.get() & WIDE == 0 { 1 } else { 4 }
    }

    /// The buffer, for another header to point at.
    #[inline(always)]
    fn share(&self) -> *mut Buffer {
        self.header.flags.update(|flags| flags & !(SOLE_OWNER | OWNS_TAIL));
        self.buffer.get()
    }

    #[inline(always)]
    fn part(&self, start: usize, len: usize) -> StrCell {
        let start = start.min(self.len.get());
        let len = len.min(self.len.get() - start);
        // SAFETY: `start` is within the string.
        let data = unsafe { self.data.get().add(start * self.width()) };
        let detail = self.header.detail.get();
        if len == 1 && self.width() == 1 {
            // One character should not keep a long text alive.
            // SAFETY: the part is not empty.
            return StrCell::of_byte(detail, unsafe { data.read() });
        }
        StrCell::new(detail, data, len, self.share())
    }

    #[inline(always)]
    fn of_byte(detail: u16, byte: u8) -> StrCell {
        StrCell::new(detail, NonNull::from(&EVERY_BYTE[byte as usize]), 1, null_mut())
    }

    #[inline(always)]
    fn end(&self) -> *mut u8 {
        self.data.get().as_ptr().wrapping_add(self.len.get() * self.width())
    }

    /// Sets [`OWNS_TAIL`], on a header that has just put `count` characters at the end of its buffer's used part.
    #[inline(always)]
    fn note_own_tail(&self, count: usize) {
        if self.len.get() >= SHORT
            // SAFETY: a header keeps its buffer alive.
            && let Some(buffer) = unsafe { self.buffer.get().as_ref() }
            && buffer.used.get() < u32::MAX
            && size_of::<Buffer>() + buffer.used.get() as usize + size_of::<u32>() <= buffer.size()
        {
            // SAFETY: those bytes are spare room, which no string reads.
            unsafe { self.end().cast::<u32>().write_unaligned(count as u32) };
            self.header.flags.update(|flags| flags | OWNS_TAIL);
        }
    }

    /// As `claim_tail`, at the start.
    fn claim_head(&self, count: usize) -> Option<NonNull<u8>> {
        let (head, bytes) = (Buffer::head(self.buffer.get())?, count * self.width());
        let offset = self.data.get().addr().get() - self.buffer.get().wrapping_add(1).addr();
        (offset == head.get() as usize && offset >= size_of::<u32>() + bytes).then(|| {
            head.set((offset - bytes) as u32);
            // SAFETY: that much lies between the number and the characters.
            unsafe { self.data.get().sub(bytes) }
        })
    }

    /// Claims room for `count` more characters at the end, if the buffer has it and no one else took it.
    #[inline(always)]
    fn claim_tail(&self, count: usize) -> Option<NonNull<u8>> {
        let start = NonNull::new(self.buffer.get())?;
        // SAFETY: a header keeps its buffer alive, and `used` bytes lie within it.
        let (buffer, tail) =
            unsafe { (start.as_ref(), start.add(1).cast::<u8>().add(start.as_ref().used.get() as usize)) };
        let used = buffer.used.get() as usize + count * self.width();
        let ends_there = self.data.get().addr().get() + self.len.get() * self.width() == tail.addr().get();
        (ends_there && size_of::<Buffer>() + used <= buffer.size() && used < u32::MAX as usize).then(|| {
            buffer.used.set(used as u32);
            tail
        })
    }
}

/// Copies characters, widening them if need be.
///
/// # Safety
/// `to` has room for them at this width, and a wide view is only written wide.
#[inline(always)]
unsafe fn write_chars(to: NonNull<u8>, wide: bool, chars: View) {
    // SAFETY: the contract.
    unsafe {
        match chars {
            View::Narrow(&[byte]) if !wide => to.write(byte),
            View::Narrow(bytes) if !wide => to.as_ptr().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()),
            _ => chars.codes().enumerate().for_each(|(index, code)| to.cast::<u32>().add(index).write(code)),
        }
    }
}

impl Heap {
    #[inline(always)]
    fn new_header(&mut self, cell: StrCell) -> Str {
        let place = self.allocate(size_of::<StrCell>()).cast::<StrCell>();
        // SAFETY: the place is new, and has the size of a header.
        unsafe { place.write(cell) };
        Str(place.as_ptr())
    }

    /// A string of `parts` end to end, in a buffer with room for `spare` more characters.
    #[inline(always)]
    pub fn assemble(&mut self, format: Format, parts: &[View], spare: usize) -> Str {
        self.assemble_after(None, format, parts, spare)
    }

    /// As `assemble`. With `head`, there is room for that many characters before them too.
    #[inline(always)]
    fn assemble_after(&mut self, head: Option<usize>, format: Format, parts: &[View], spare: usize) -> Str {
        let wide = parts.iter().any(|part| matches!(part, View::Wide(_)));
        let (len, width) = (parts.iter().map(|part| part.len()).sum::<usize>(), if wide { 4 } else { 1 });
        let offset = head.map_or(0, |head| size_of::<u32>() + head * width);
        let granules = (size_of::<Buffer>() + offset + (len + spare) * width).div_ceil(16);
        let buffer = self.allocate(granules * 16).cast::<Buffer>();
        // SAFETY: the buffer is new, and has room for every part at this width.
        let data = unsafe {
            buffer.write(Buffer {
                granules: granules as u32 | head.map_or(0, |_| HAS_HEAD),
                used: u32::try_from(offset + len * width).unwrap_or(u32::MAX).into(),
            });
            if head.is_some() {
                buffer.add(1).cast().write(offset as u32);
            }
            let data = buffer.add(1).cast::<u8>().add(offset);
            parts.iter().fold(data, |to, &part| {
                write_chars(to, wide, part);
                to.add(part.len() * width)
            });
            data
        };
        self.new_header(StrCell::new(detail_of(format, wide), data, len, buffer.as_ptr()))
    }

    #[inline]
    pub fn new_str(&mut self, format: Format, chars: View) -> Str {
        match chars {
            View::Narrow(&[byte]) => self.new_header(StrCell::of_byte(detail_of(format, false), byte)),
            _ => self.assemble(format, &[chars], 0),
        }
    }

    /// A new header on up to `len` characters from `start`. Null stays null.
    #[inline(always)]
    pub fn substring(&mut self, text: Str, start: usize, len: usize) -> Str {
        let Some(cell) = text.cell() else { return Str::NULL };
        if cell.header.flags.get() & SOLE_OWNER != 0 && len < SHORT {
            return self.copy_part(text, start, len);
        }
        self.new_header(cell.part(start, len))
    }

    /// Sharing the buffer of a string that is being patched would make the next patch copy all of it.
    #[cold]
    fn copy_part(&mut self, text: Str, start: usize, len: usize) -> Str {
        self.new_str(text.format(), text.view().slice(start..start.saturating_add(len)))
    }

    /// A new header on the same characters, which in-place edits of `text` do not reach.
    #[inline(always)]
    pub fn copy_str(&mut self, text: Str) -> Str {
        text.cell().map_or(Str::NULL, |cell| {
            cell.share();
            let copy = cell.clone();
            copy.header.flags.set(0);
            self.new_header(copy)
        })
    }

    /// A string with this text that can never change: `text` itself, or a copy. Null becomes empty.
    #[inline]
    pub fn frozen(&mut self, text: Str) -> Str {
        if text.is_frozen() && !text.is_null() {
            return text;
        }
        let copy =
            if text.is_null() { self.new_str(Format::ASCII, View::Narrow(&[])) } else { self.copy_str(text) };
        copy.cell().inspect(|cell| cell.header.flags.set(FROZEN));
        copy
    }

    /// A new string: `left`, then `right`. Repeated appending takes amortised constant time.
    #[inline(always)]
    pub fn append(&mut self, format: Format, left: Str, right: View) -> Res<Str> {
        if let Some(cell) = left.cell()
            && let wide = cell.width() == 4
            && (wide || matches!(right, View::Narrow(_)))
            && let Some(tail) = cell.claim_tail(right.len())
        {
            // SAFETY: the room is claimed, and the widths agree.
            unsafe { write_chars(tail, wide, right) };
            let len = left.len() + right.len();
            let joined = StrCell::new(detail_of(format, wide), cell.data.get(), len, cell.share());
            joined.note_own_tail(right.len());
            return Ok(self.new_header(joined));
        }
        self.append_by_copying(format, left, right)
    }

    #[inline(never)]
    fn append_by_copying(&mut self, format: Format, left: Str, right: View) -> Res<Str> {
        self.afford_text(left.len() + right.len(), left.view().is_wide() || right.is_wide())?;
        // Text that is wrapped again and again needs room at both ends.
        let head = left.cell().and_then(|cell| Buffer::head(cell.buffer.get())).map(|_| left.len() / 4);
        let joined = self.assemble_after(head, format, &[left.view(), right], left.len() / 2);
        joined.cell().inspect(|cell| cell.note_own_tail(joined.len()));
        Ok(joined)
    }

    /// A new string: `left`, then `right`. Adding to a long text again and again, at either end, takes amortised
    /// constant time.
    #[inline(always)]
    pub fn adjoin(&mut self, format: Format, left: Str, right: Str) -> Res<Str> {
        if right.len() >= SHORT && left.len() < right.len() / 4 {
            return self.prepend(format, left.view(), right);
        }
        self.append(format, left, right.view())
    }

    #[inline(never)]
    fn prepend(&mut self, format: Format, left: View, right: Str) -> Res<Str> {
        let (len, wide) = (left.len() + right.len(), left.is_wide() || right.view().is_wide());
        let cell = right.cell();
        if let Some(cell) = cell.filter(|_| wide == right.view().is_wide())
            && let Some(start) = cell.claim_head(left.len())
        {
            // SAFETY: the room is claimed, and the widths agree.
            unsafe { write_chars(start, wide, left) };
            return Ok(self.new_header(StrCell::new(detail_of(format, wide), start, len, cell.share())));
        }
        self.afford_text(len, wide)?;
        // Most texts get one prefix at most, so only the second makes room.
        let room = cell.and_then(|cell| Buffer::head(cell.buffer.get())).map_or(0, |_| len / 4);
        Ok(self.assemble_after(Some(room), format, &[left, right.view()], room))
    }

    /// Gives a string whose buffer has been freed one of its own.
    ///
    /// # Safety
    /// `saved` starts with what [`Str::stored_bytes`] gave. That much is taken from it.
    pub(super) unsafe fn rehouse_string(&mut self, text: Str, saved: &mut &[u8]) {
        let Some(cell) = text.cell() else { return };
        let bytes = saved.split_off(..cell.len.get() * cell.width()).unwrap_or_default();
        // A buffer's characters are aligned for either width.
        if let Some(copy) = self.assemble(Format::BINARY, &[View::Narrow(bytes)], 0).cell() {
            self.barrier_on(&cell.header);
            cell.share();
            cell.data.set(copy.data.get());
            cell.buffer.set(copy.buffer.get());
        }
    }

    /// Shortens `target` and gives the room back to its buffer, if no other string has the characters that go. So
    /// appending and chopping by turns copies nothing.
    pub fn take_back(&mut self, target: Str, count: usize) -> bool {
        let Some(cell) = target.cell().filter(|cell| cell.header.flags.get() & OWNS_TAIL != 0) else {
            return false;
        };
        // SAFETY: the flag says that there is a buffer, and that the count follows the characters.
        let (buffer, own) = unsafe { (&*cell.buffer.get(), cell.end().cast::<u32>().read_unaligned()) };
        let Some(still_own) = (own as usize).checked_sub(count) else { return false };
        buffer.used.update(|used| used - (count * cell.width()) as u32);
        cell.len.update(|len| len - count);
        cell.header.count.set(0);
        cell.header.flags.update(|flags| flags & !OWNS_TAIL);
        cell.note_own_tail(still_own);
        true
    }

    /// Makes every holder of `target` see the text of `value`, and returns the string to keep in the
    /// register: `target`, unless that is null or frozen.
    pub fn overwrite(&mut self, target: Str, value: Str) -> Str {
        let (Some(old), Some(new), false) = (target.cell(), value.cell(), target.is_frozen()) else {
            return self.copy_str(value);
        };
        self.barrier_on(&old.header);
        old.header.detail.set(new.header.detail.get());
        old.header.count.set(new.header.count.get());
        old.data.set(new.data.get());
        old.len.set(new.len.get());
        old.share();
        old.buffer.set(new.share());
        target
    }

    /// Writes `new` over characters of `target`, if it fits. The first of a run of patches copies the
    /// text, and the others do not.
    pub fn patch(&mut self, target: Str, start: usize, new: Str) -> bool {
        let Some(cell) = target.cell().filter(|_| !target.is_frozen() && target != new) else { return false };
        let wide = cell.width() == 4;
        if start.saturating_add(new.len()) > target.len() || (!wide && new.detail() & WIDE != 0) {
            return false;
        }
        if cell.header.flags.get() & SOLE_OWNER == 0 {
            let copy = self.assemble(target.format(), &[target.view()], 0);
            self.overwrite(target, copy);
            cell.header.flags.update(|flags| flags | SOLE_OWNER);
        }
        cell.header.count.set(0);
        // SAFETY: the characters lie within the string, the widths suit, and `new` has another buffer.
        unsafe { write_chars(cell.data.get().add(start * cell.width()), wide, new.view()) };
        true
    }

    /// A seeded hash of the characters, whatever their format. It is cached, and is never 0.
    #[inline(always)]
    pub fn hash_of(&self, text: Str) -> u32 {
        text.known_hash().unwrap_or_else(|| self.compute_hash(text))
    }

    fn compute_hash(&self, text: Str) -> u32 {
        let mut hasher = FoldHasher::with_seed(self.hash_seed.0, &self.hash_seed.1);
        match text.view().narrowed() {
            Some(bytes) => hasher.write(&bytes),
            None => text.view().codes().for_each(|code| hasher.write_u32(code)),
        }
        let hash = ((hasher.finish() >> 32) as u32).max(1);
        text.cell().inspect(|cell| cell.header.count.set(hash));
        hash
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn hashes(keys: &[String]) -> Vec<u32> {
        let mut heap = Heap::default();
        let texts: Vec<Str> = keys.iter().map(|key| heap.str_from(key)).collect();
        texts.into_iter().map(|text| heap.hash_of(text)).collect()
    }

    #[test]
    fn keys_that_collide_in_one_heap_do_not_in_another() {
        let keys: Vec<String> = (0..40_000).map(|number| format!("key{number}")).collect();
        let bucket = |hash: &u32| hash % 256;
        let chosen = keys.iter().zip(hashes(&keys)).filter(|(_, hash)| bucket(hash) == 0);
        let chosen: Vec<String> = chosen.map(|(key, _)| key.clone()).collect();
        assert!(hashes(&chosen).iter().map(bucket).collect::<HashSet<_>>().len() > 40);
    }

    #[test]
    fn keys_that_defeat_simple_hashes_are_told_apart() {
        // These pairs collide when a hash multiplies by 31 or by 33, or ignores zeros or high bytes.
        for pair in [["Aa", "BB"], ["Ez", "FY"], ["\0", "\0\0"], ["\u{141}", "\u{241}"]] {
            let key = |bits: usize| (0..10).map(|bit| pair[bits >> bit & 1]).collect();
            let keys: Vec<String> = (0..1024).map(key).collect::<HashSet<_>>().into_iter().collect();
            assert!(hashes(&keys).into_iter().collect::<HashSet<_>>().len() + 2 >= keys.len(), "{pair:?}");
        }
    }
}
