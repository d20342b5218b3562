//! Counting the lines before an offset, without going through the same text again for each offset.

use crate::heap::{Heap, Str, Trace, Tracer};
use crate::string::View;

/// A count is kept for each multiple of this offset.
const STRIDE: usize = 256;
/// A compiler may ask about its source, its output and some included files by turns.
const MOST_TEXTS: usize = 16;

/// The texts that were asked about most lately, the latest last. A major collection does not keep them alive, so
/// this must be emptied after one.
#[derive(Default)]
pub struct LineCounts(Vec<Counted>);

struct Counted {
    /// It shares its characters with the program's string, so they cannot change. Those of a string that starts in
    /// the same place are the same, as far as this one goes.
    text: Str,
    /// How many lines end before each multiple of [`STRIDE`], as far as has been asked.
    counts: Vec<u32>,
}

impl Trace for LineCounts {
    fn trace(&self, tracer: &mut Tracer) {
        if !tracer.is_major() {
            tracer.visit_all(self.0.iter().map(|counted| &counted.text));
        }
    }
}

fn count_newlines(text: View) -> usize {
    match text {
        View::Narrow(bytes) => memchr::memchr_iter(b'\n', bytes).count(),
        View::Wide(codes) => codes.iter().filter(|&&code| code == u32::from(b'\n')).count(),
    }
}

impl LineCounts {
    /// How many lines end before `end`, which is within the text.
    pub fn count_before(&mut self, heap: &mut Heap, text: Str, end: usize) -> usize {
        let view = text.view();
        if end < STRIDE {
            return count_newlines(view.slice(0..end));
        }
        let known = self.0.iter().rposition(|counted| counted.text.starts_where(text));
        let Counted { text: mut longest, mut counts } =
            known.map_or(Counted { text: Str::NULL, counts: vec![0] }, |at| self.0.remove(at));
        if text.len() > longest.len() {
            longest = heap.frozen(text);
        }
        for stride in counts.len()..=end / STRIDE {
            let more = count_newlines(view.slice((stride - 1) * STRIDE..stride * STRIDE));
            counts.push(counts[stride - 1] + more as u32);
        }
        let count = counts[end / STRIDE] as usize + count_newlines(view.slice(end - end % STRIDE..end));
        if self.0.len() == MOST_TEXTS {
            self.0.remove(0);
        }
        self.0.push(Counted { text: longest, counts });
        count
    }
}
