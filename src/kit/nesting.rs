//! A limit on nesting, so that recursive parsers and tree walks never run out of stack.

use std::rc::Rc;

use super::{Diagnostic, Location};

/// Counts how deep a parser is. Enter a level for each construct that makes the tree deeper; in a chain
/// such as `1 + 2 + 3` that is built into nested nodes, keep a level for each link until the chain ends.
///
/// [`main`](super::main) gives a compiler 64 KiB of stack for each level that is allowed.
///
/// ```
/// use conure::kit::{Diagnostic, Location, Nesting, Source};
///
/// fn descend(nesting: &Nesting, at: &Location) -> Result<(), Diagnostic> {
///     let _level = nesting.enter(at)?;
///     descend(nesting, at)
/// }
///
/// let refusal = descend(&Nesting::with_limit(50), &Source::new("deep", "((((").at(0..1)).unwrap_err();
/// assert_eq!(refusal.message(), "this is nested too deeply: the limit is 50 levels");
/// ```
#[derive(Debug)]
pub struct Nesting {
    limit: usize,
    /// Each open level holds a reference.
    open: Rc<()>,
}

/// One level of a [`Nesting`], which is left when this is dropped.
#[derive(Debug)]
#[must_use = "the level is left as soon as this is dropped"]
pub struct Level {
    _open: Rc<()>,
}

impl Nesting {
    /// How many levels [`Nesting::new`] allows.
    pub const LIMIT: usize = 10_000;

    /// A count that allows [`Nesting::LIMIT`] levels.
    pub fn new() -> Nesting {
        Nesting::with_limit(Nesting::LIMIT)
    }

    /// A count that allows so many levels.
    pub fn with_limit(limit: usize) -> Nesting {
        Nesting { limit, open: Rc::new(()) }
    }

    /// Goes one level deeper, or refuses the construct at `location`.
    pub fn enter(&self, location: &Location) -> Result<Level, Diagnostic> {
        if Rc::strong_count(&self.open) > self.limit {
            let message = format!("this is nested too deeply: the limit is {} levels", self.limit);
            return Err(Diagnostic::new(location, message));
        }
        Ok(Level { _open: Rc::clone(&self.open) })
    }
}

impl Default for Nesting {
    fn default() -> Nesting {
        Nesting::new()
    }
}
