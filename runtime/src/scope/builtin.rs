//! The methods of built-in types that can also be called as subs, as in `"cos"(x)`.

use conure_pbc::Type;

use crate::Vm;
use crate::error::Res;
use crate::heap::{Pmc, Str};

const BUILTINS: [(Type, &str); 5] = [
    (Type::Float, "acos asec asin atan atan2 cos cosh exp ln log10 log2 sec sech sin sinh sqrt tan tanh"),
    (Type::String, "is_integer lower reverse trans"),
    (Type::ParrotIo, "open puts say"),
    (Type::Os, "chdir chroot cwd link lstat mkdir rm symlink umask"),
    (Type::File, "copy rename"),
];

impl Vm {
    /// What a name that no scope holds stands for: one of these methods, or null.
    #[cold]
    pub(super) fn find_builtin(&mut self, name: Str) -> Res<Pmc> {
        match BUILTINS.iter().find(|(_, names)| names.split(' ').any(|builtin| name.is(builtin))) {
            Some(&(owner, _)) => self.find_builtin_method(owner, name),
            None => Ok(Pmc::NULL),
        }
    }
}
