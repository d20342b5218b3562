//! Mutations that respect the shape of an input. Most changes to single bytes are refused by the first stage.

use std::ops::Range;

use fastrand::Rng;

/// It may decline.
pub type Edit = fn(&[u8], &mut Rng) -> Option<Vec<u8>>;

/// Changes the input in `buffer[..len]`, and gives its new length. Half of the time, `by_bytes` does that.
pub fn mutate(
    edit: Edit,
    by_bytes: fn(&mut [u8], usize, usize) -> usize,
    (buffer, len, most, seed): (&mut [u8], usize, usize, u32),
) -> usize {
    let rng = &mut Rng::with_seed(seed.into());
    match rng.bool().then(|| edit(&buffer[..len], rng)).flatten() {
        Some(input) if input.len() <= most => {
            buffer[..input.len()].copy_from_slice(&input);
            input.len()
        }
        _ => by_bytes(buffer, len, most),
    }
}

/// Puts a word, a few tokens or a line of a text in place of another, or before it.
pub fn edit_text(text: &[u8], rng: &mut Rng) -> Option<Vec<u8>> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_$.\"'".contains(byte);
    let (pieces, longest) = match rng.u8(..4) {
        0 => (pieces(text, |last, _| *last != b'\n'), 2),
        1 => (pieces(text, |last, next| in_word(last) && in_word(next)), 8),
        _ => {
            let tokens = pieces(text, |last, next| in_word(last) && in_word(next));
            (tokens.into_iter().filter(|token| in_word(&text[token.start])).collect(), 1)
        }
    };
    let mut run = || {
        let first = rng.choice(0..pieces.len())?;
        Some(pieces[first].start..pieces.get(first + rng.usize(..longest))?.end)
    };
    let (from, to) = (run()?, run()?);
    let kept_from = if longest > 1 && rng.bool() { to.start } else { to.end };
    Some([&text[..to.start], &text[from], &text[kept_from..]].concat())
}

fn pieces(text: &[u8], belong_together: impl Fn(&u8, &u8) -> bool) -> Vec<Range<usize>> {
    let mut end = 0;
    let range = |piece: &[u8]| {
        end += piece.len();
        end - piece.len()..end
    };
    text.chunk_by(belong_together).map(range).collect()
}
