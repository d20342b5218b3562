//! Source files, and places in them.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use conure_pbc::visible;
use conure_runtime::SearchPath;

use super::Diagnostic;
use crate::report::Site;
use crate::saved_text;

/// A source file, with its byte order mark gone, UTF-16 made UTF-8, and each line ending made `\n`.
/// Clones share the text.
///
/// ```
/// let source = conure::kit::Source::new("sum.calc", b"\xef\xbb\xbf1 +\r\n2\r\n");
/// assert_eq!(source.bytes(), b"1 +\n2\n");
/// assert_eq!(source.at(4..5).line(), 2);
/// ```
#[derive(Clone)]
pub struct Source(Arc<File>);

struct File {
    name: String,
    bytes: Vec<u8>,
    newlines: Vec<usize>,
    /// It says what this file may include.
    search: SearchPath,
}

impl Source {
    /// A file with this content, which messages call `name`.
    pub fn new(name: impl Into<String>, content: impl Into<Vec<u8>>) -> Source {
        Source::within(SearchPath::default(), name.into(), content.into())
    }

    pub(crate) fn within(search: SearchPath, name: String, bytes: Vec<u8>) -> Source {
        let bytes = saved_text::clean(bytes);
        let newlines = memchr::memchr_iter(b'\n', &bytes).collect();
        Source(Arc::new(File { name, bytes, newlines, search }))
    }

    /// Reads an ordinary file that this one includes, and names it by its path. Under `--sandbox`, it must be inside
    /// a folder given with `-I` or `-L`.
    pub fn include(&self, path: impl AsRef<Path>) -> std::io::Result<Source> {
        let (path, search) = (path.as_ref(), &self.0.search);
        Ok(Source::within(search.clone(), path.to_string_lossy().into_owned(), search.read(path)?))
    }

    /// The name that messages give.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The content, which need not be UTF-8.
    pub fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// The content as text, or a complaint about the first byte that is not UTF-8.
    pub fn text(&self) -> Result<&str, Diagnostic> {
        str::from_utf8(self.bytes()).map_err(|fault| {
            let offset = fault.valid_up_to();
            Diagnostic::new(&self.at(offset..offset + 1), "this is not UTF-8 text")
        })
    }

    /// The place of these [`bytes`](Self::bytes).
    pub fn at(&self, span: Range<usize>) -> Location {
        Location { source: self.clone(), span }
    }

    /// The place after the last character that is not blank: where to report an early end of the file.
    pub fn end(&self) -> Location {
        let end = self.bytes().trim_ascii_end().len();
        self.at(end..end)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Source").field(&self.name()).finish()
    }
}

/// A run of bytes in a [`Source`]. It is cheap to clone, and displays as `FILE:LINE`.
#[derive(Clone, Debug)]
pub struct Location {
    source: Source,
    span: Range<usize>,
}

impl Location {
    /// The file.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The offsets in the file.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line that it starts on, counted from 1.
    pub fn line(&self) -> u32 {
        let before = self.source.0.newlines.partition_point(|&newline| newline < self.span.start);
        u32::try_from(before + 1).unwrap_or(u32::MAX)
    }

    pub(super) fn site(&self) -> Site {
        let Location { source, span } = self;
        Site::new(source.name().into(), self.line(), source.bytes(), span.start, |_| span.len())
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", visible(self.source.name()), self.line())
    }
}
