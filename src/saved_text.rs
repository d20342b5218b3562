//! Undoes what editors do to a text when they save it.

/// Gives the text with no byte order mark, and with LF at the ends of its lines. Every source file passes here.
pub fn clean(mut bytes: Vec<u8>) -> Vec<u8> {
    remove_byte_order_mark(&mut bytes);
    unify_line_ends(&mut bytes);
    bytes
}

/// Makes UTF-16 into UTF-8, where a byte order mark announces it.
fn remove_byte_order_mark(bytes: &mut Vec<u8>) {
    let unit = match bytes[..] {
        [0xef, 0xbb, 0xbf, ..] => return drop(bytes.drain(..3)),
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return,
    };
    let units: Vec<u16> = bytes[2..].as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    *bytes = String::from_utf16_lossy(&units).into_bytes();
}

/// Makes each CR LF into LF. In a text with no LF at all, each CR ends a line.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    if memchr::memchr(b'\r', bytes).is_none() {
        return;
    } else if !bytes.contains(&b'\n') {
        return bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    let is_kept = |&at: &usize| !bytes[at..].starts_with(b"\r\n");
    *bytes = (0..bytes.len()).filter(is_kept).map(|at| bytes[at]).collect();
}

/// Explains an error in the first `len` bytes of the rest of a line, if a character that is hard to see is its cause.
pub fn hidden_cause(rest: &[u8], len: usize) -> Option<String> {
    let quote = |bytes: &[u8]| bytes.iter().position(|byte| b"'\"".contains(byte));
    let suspect = match quote(&rest[..len]) {
        // Anything may stand in a string, but one that has no end may have been closed by a curly quote.
        Some(open) if rest[open + 1..].contains(&rest[open]) => &rest[..open],
        Some(_) => rest,
        None => &rest[..len],
    };
    let start = suspect.iter().position(|&byte| is_unusual(byte))?;
    let first = rest[start..].utf8_chunks().next()?.valid().chars().next();
    let (character, name) = match (first, rest[start]) {
        (Some(character), _) => (character, format!("U+{:04X}", u32::from(character))),
        // Windows-1252 has its quotes and dashes here.
        (None, byte @ 0x91..=0x97) => {
            ("‘’“”•–—".chars().nth(usize::from(byte - 0x91))?, format!("the byte {byte:#X}"))
        }
        (None, byte) => (char::from(byte), format!("the byte {byte:#X}")),
    };
    Some(match character {
        '‘' | '’' | '‚' => format!("{name} is a curly quote; type a straight ' in its place"),
        '“' | '”' | '„' => format!("{name} is a curly quote; type a straight \" in its place"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => {
            format!("{name} is a no-break space; type a plain space in its place")
        }
        '‐'..='―' | '−' => format!("{name} is a typographic dash; type - in its place"),
        '\u{feff}' => format!("{name} is a byte order mark, which belongs only at the start of a file"),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => {
            format!("{name} is an invisible character; delete it")
        }
        '\0' => "there is a NUL here; if the file is UTF-16 with no byte order mark, save it as UTF-8".into(),
        '\x1b' => "this is a terminal's colour code, copied along with the text; delete it".into(),
        _ if first.is_none() => format!("{name} is not UTF-8; save the file as UTF-8"),
        _ if character.is_whitespace() => {
            format!("{name} is a special space; type a plain space in its place")
        }
        _ if conure_pbc::is_terminal_control(character) => {
            format!("{name} is a control character; delete it")
        }
        _ => return None,
    })
}

/// Whether a byte is one that [`hidden_cause`] looks into.
pub fn is_unusual(byte: u8) -> bool {
    // The controls that are left out are white space.
    matches!(byte, 0..=0x08 | 0x0e..=0x19 | 0x1b..=0x1f | 0x7f..)
}
