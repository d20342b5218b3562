//! Runs of lines that are not code: Pod, and the bodies of heredocs.

use super::Cursor;
use crate::assembler::fault::{Result, fault};
use crate::assembler::near_miss::{Overruns, Slip};
use crate::assembler::sources::Place;

/// A longer line of Pod is not taken for an attempt at `=cut`.
const LONGEST_MISSED_CUT: usize = 40;
/// A longer delimiter gets no search for slips, which compares it with every line.
const LONGEST_DELIMITER_COMPARED: usize = 100;

impl Cursor {
    /// The place after the Pod that starts here.
    pub(super) fn after_pod(self, bytes: &[u8], overruns: &mut Overruns) -> Cursor {
        let (mut next, mut slip, mut code) = (self, None, None);
        let mut note = |clue| overruns.note(self.place(0), "this Pod runs on over code", clue);
        while let Some((line, place)) = next.take_placed_line(bytes) {
            if ends_pod(line) {
                return next;
            } else if !line.starts_with(b".end") && !line.starts_with(b".sub") {
                slip = slip.or_else(|| Some((missed_cut(line)?, place)));
            } else if let Some((slip, missed)) = slip.take() {
                // Pod may well show a sub, but not at the margin.
                note((missed, slip.description()));
            } else {
                code = code.or(Some(place));
            }
        }
        code.into_iter().for_each(|code| note((code, "this is part of it, as no '=cut' follows")));
        next
    }

    /// Takes the body of the heredoc that was opened at a place, and its last line.
    pub(super) fn take_heredoc(
        &mut self,
        bytes: &[u8],
        delimiter: &[u8],
        opened: Place,
        overruns: &mut Overruns,
    ) -> Result<Vec<u8>> {
        let (start, mut body) = (*self, Vec::new());
        while let Some(line) = self.take_line(bytes) {
            if line == delimiter {
                // A body that opens the same heredoc again has probably taken that one's last line for its own.
                let earlier = reopening(&body, delimiter).and_then(|at| bytes.get(..start.offset + at));
                if let Some(clue) = earlier.and_then(|earlier| start.likeliest_slip(earlier, delimiter)) {
                    overruns.note(opened, "this heredoc runs on to the end of a later one", clue);
                }
                return Ok(body);
            }
            body.extend_from_slice(line);
            body.push(b'\n');
        }
        let message =
            format!("this heredoc is not closed: no line holds only '{}'", delimiter.escape_ascii());
        let mut error = fault(opened, message);
        error.related = start.likeliest_slip(bytes, delimiter);
        Err(error)
    }

    /// The line from here on that comes nearest to being a delimiter, and what is wrong with it.
    fn likeliest_slip(mut self, bytes: &[u8], delimiter: &[u8]) -> Option<(Place, &'static str)> {
        if delimiter.len() > LONGEST_DELIMITER_COMPARED {
            return None;
        }
        let lines = std::iter::from_fn(|| self.take_placed_line(bytes));
        let slips = lines.filter_map(|(line, place)| Some((Slip::between(line, delimiter)?, place)));
        slips.min_by_key(|&(slip, _)| slip).map(|(slip, place)| (place, slip.description()))
    }

    /// Takes a line, and gives the place of its first word too.
    fn take_placed_line<'a>(&mut self, bytes: &'a [u8]) -> Option<(&'a [u8], Place)> {
        let start = *self;
        let line = self.take_line(bytes)?;
        Some((line, start.place(line.len() - line.trim_ascii_start().len())))
    }
}

fn ends_pod(line: &[u8]) -> bool {
    line.strip_prefix(b"=cut").is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace))
}

fn missed_cut(line: &[u8]) -> Option<Slip> {
    if line.len() > LONGEST_MISSED_CUT || !line.contains(&b'=') {
        None
    } else if line.trim_ascii_end() == b"= cut" {
        Some(Slip::Surrounded)
    } else {
        Slip::between(line, b"=cut")
    }
}

/// Where some text first opens a heredoc with this delimiter.
fn reopening(text: &[u8], delimiter: &[u8]) -> Option<usize> {
    let compared = &delimiter[..delimiter.len().min(LONGEST_DELIMITER_COMPARED)];
    let after_quote = |at: usize| text.get(at + "<<'".len()..).unwrap_or_default();
    memchr::memmem::find_iter(text, b"<<").find(|&at| after_quote(at).starts_with(compared))
}
