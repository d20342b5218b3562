//! Arrays.

use conure_pbc::Type;

use super::Vtable;

pub const fn vtable(_pmc_type: Type) -> Option<&'static dyn Vtable> {
    None
}
