//! Layers, which stand between a stream's bytes and the program's strings.

use std::io::Write;

use conure_pbc::Encoding;

use super::stream::{Extent, Failure, Outcome, Stream};
use crate::error::Res;
use crate::heap::{Heap, Str};
use crate::string::check_length;
use crate::string::{Format, StrBuilder, View, format_general};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Unix,
    Buf,
    Mmap,
    /// Text is read and written as UTF-8.
    Utf8,
    /// What is written is kept, and is what the next read gives.
    String,
}

impl Layer {
    const NAMES: [(Layer, &str); 5] = [
        (Layer::Unix, "unix"),
        (Layer::Buf, "buf"),
        (Layer::Mmap, "mmap"),
        (Layer::Utf8, "utf8"),
        (Layer::String, "string"),
    ];

    pub fn named(name: Str) -> Option<Layer> {
        Layer::NAMES.iter().find(|entry| name.is(entry.1)).map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        Layer::NAMES[self as usize].1
    }
}

/// The layers of a stream, from the bottom up.
pub struct Layers {
    stack: Vec<Layer>,
    utf8: bool,
    /// What each string layer holds.
    captures: Vec<StrBuilder>,
}

impl Default for Layers {
    fn default() -> Self {
        Layers { stack: vec![Layer::Unix, Layer::Buf], utf8: false, captures: Vec::new() }
    }
}

impl Layers {
    /// A negative index counts from the top.
    pub fn get(&self, index: i64) -> Option<Layer> {
        let index = if index < 0 { index + self.stack.len() as i64 } else { index };
        self.stack.get(usize::try_from(index).ok()?).copied()
    }

    pub fn push(&mut self, layer: Layer) {
        self.stack.push(layer);
        self.utf8 |= layer == Layer::Utf8;
        if layer == Layer::String {
            self.captures.push(StrBuilder::default());
        }
    }

    #[inline]
    pub fn is_capturing(&self) -> bool {
        !self.captures.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.stack.len()
            + self
                .captures
                .iter()
                .map(|capture| size_of::<StrBuilder>() + capture.view().bytes())
                .sum::<usize>()
    }

    /// Removes the top layer, unless it is the only one.
    pub fn pop(&mut self) -> Option<Layer> {
        let layer = if self.stack.len() > 1 { self.stack.pop()? } else { return None };
        if layer == Layer::Utf8 {
            self.utf8 = self.stack.iter().rev().any(|&below| below == Layer::Utf8);
        }
        if layer == Layer::String {
            self.captures.pop();
        }
        Some(layer)
    }
}

/// Something to write.
#[derive(Clone, Copy)]
pub enum Printed {
    Int(i64),
    /// A num as `print` shows it: with six decimals.
    Num(f64),
    Text(Str),
}

impl Printed {
    #[inline]
    fn encode(self, as_utf8: bool, out: &mut Vec<u8>) {
        match self {
            Printed::Int(int) => out.extend_from_slice(itoa::Buffer::new().format(int).as_bytes()),
            Printed::Num(num) if num.is_finite() => _ = write!(out, "{num:.6}"),
            Printed::Num(num) => out.extend_from_slice(format_general(num, 1).as_bytes()),
            Printed::Text(text) => {
                match (if as_utf8 { Encoding::Utf8 } else { text.format().encoding }, text.view()) {
                    (Encoding::Fixed8, View::Narrow(bytes)) => out.extend_from_slice(bytes),
                    (Encoding::Utf8, View::Narrow(bytes)) if bytes.is_ascii() => out.extend_from_slice(bytes),
                    (Encoding::Utf8, chars) => _ = write!(out, "{chars}"),
                    _ => out.extend_from_slice(&text.bytes()),
                }
            }
        }
    }
}

/// How many more bytes the last character of some UTF-8 needs.
fn missing_bytes(bytes: &[u8]) -> usize {
    let last = bytes.iter().rev().take(3).enumerate().find(|(_, byte)| byte.leading_ones() != 1);
    last.map_or(0, |(after, byte)| (byte.leading_ones().min(4) as usize).saturating_sub(after + 1))
}

impl Stream {
    /// Writes a value and an ending through the layers, and counts the bytes.
    #[inline]
    pub fn print(&mut self, value: Printed, ending: &'static str) -> Outcome<usize> {
        if let Some(capture) = self.layers.captures.last_mut() {
            return capture_value(capture, value, ending).map_err(Failure::Refused);
        }
        let as_utf8 = self.layers.utf8;
        self.write_with(|out| {
            value.encode(as_utf8, out);
            out.extend(ending.bytes());
        })
    }

    /// Reads through the layers. At the end, the string is empty.
    pub fn read(&mut self, heap: &mut Heap, extent: Extent) -> Outcome<Str> {
        if let Some(capture) = self.layers.captures.last_mut() {
            return Ok(std::mem::take(capture).finish(heap));
        }
        let mut count = self.measure(extent)?;
        heap.afford_text(count, self.layers.utf8).map_err(Failure::Refused)?;
        if !self.layers.utf8 {
            return Ok(heap.str_from_system(self.consume(count)));
        }
        count += missing_bytes(&self.unread()[..count]);
        self.fill_to(count)?;
        let bytes = self.consume(count.min(self.unread().len()));
        if bytes.is_ascii() {
            return Ok(heap.new_str(Format::UTF8, View::Narrow(bytes)));
        }
        let mut text = StrBuilder::new(Format::UTF8);
        text.push_text(std::str::from_utf8(bytes).map_err(|_| Failure::MalformedUtf8)?);
        Ok(text.finish(heap))
    }
}

#[cold]
fn capture_value(capture: &mut StrBuilder, value: Printed, ending: &str) -> Res<usize> {
    let before = capture.view().len();
    if let Printed::Text(text) = value {
        check_length(before + text.len())?;
        capture.push_str(text);
    } else {
        let mut digits = Vec::new();
        value.encode(false, &mut digits);
        capture.push_view(View::Narrow(&digits));
    }
    capture.push_text(ending);
    Ok(capture.view().len() - before)
}
