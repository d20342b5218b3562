//! Undoes what editors do to a text when they save it.

/// Makes UTF-16 into UTF-8, where a byte order mark announces it.
pub fn remove_byte_order_mark(bytes: &mut Vec<u8>) {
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
pub fn unify_line_ends(bytes: &[u8]) -> Vec<u8> {
    if !bytes.contains(&b'\n') {
        return bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect();
    }
    let is_kept = |&at: &usize| !bytes[at..].starts_with(b"\r\n");
    (0..bytes.len()).filter(is_kept).map(|at| bytes[at]).collect()
}
