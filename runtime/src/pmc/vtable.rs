//! What a PMC type can do. Each function is described once here, which yields both the method of
//! [`Vtable`] that a type overrides and the method of [`Pmc`] that the rest of the runtime calls.

use std::cmp::Ordering;

use conure_pbc::{Kind, Type};
use smallvec::SmallVec;

use super::operator::{BinaryOp, Comparison, Destination, UnaryOp};
use super::vtable_of;
use crate::Vm;
use crate::control::{Invoked, NativeFn};
use crate::error::{ErrorType, Res, Unwind, error};
use crate::heap::{Pmc, Storage, Str};
use crate::value::{Value, Values};

/// The exception for a function that a PMC's type does not have.
#[cold]
pub fn unsupported(vm: &mut Vm, pmc: Pmc, function: &str) -> Unwind {
    match pmc.non_null().map(|pmc| pmc.type_name(vm)) {
        None => error(ErrorType::NullRegAccess, format!("Null PMC access in {function}()")),
        Some(Ok(name)) => {
            vm.misused(pmc, ErrorType::IllInherit, format!("{function}() not implemented in class '{name}'"))
        }
        Some(Err(unwind)) => unwind,
    }
}

#[cold]
pub(super) fn read_only(pmc: Pmc, function: &str) -> Unwind {
    error(
        ErrorType::WriteToConstclass,
        format!("{function}() in read-only instance of '{}'", pmc.pmc_type().name()),
    )
}

/// `reads` or `writes`, a signature, and optionally what a type does when it neither has the function
/// nor delegates. With nothing there, it throws. Null always throws.
macro_rules! vtable {
    (($vm:ident, $pmc:ident) $(
        $(#[$doc:meta])* $access:ident fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty $(=> $fallback:expr)?;
    )*) => {
        /// The behaviour of a PMC type. Types that differ only in detail share one, and look at `pmc`'s type.
        pub trait Vtable: Sync {
            /// A new PMC, as `new` makes it without an initialiser.
            fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
                Ok(match Storage::of(pmc_type) {
                    Storage::Boxed => vm.heap.new_boxed(pmc_type, ()),
                    Storage::Slots => return crate::error::fail(ErrorType::InvalidOperation, "Object must be created by a class."),
                    _ => vm.heap.new_blank(pmc_type),
                })
            }

            /// A new PMC, as `new` makes it with an initialiser that is not null.
            fn create_from(&self, vm: &mut Vm, pmc_type: Type, _initialiser: Pmc) -> Res<Pmc> {
                let pmc = self.create(vm, pmc_type)?;
                Err(unsupported(vm, pmc, "init_pmc"))
            }

            /// A new PMC from text, as `.const .Type name = "text"` makes it.
            fn parse(&self, vm: &mut Vm, pmc_type: Type, text: Str) -> Res<Pmc> {
                let pmc = self.create(vm, pmc_type)?;
                pmc.set_string_native(vm, text).map(|()| pmc)
            }

            /// The type that `isa` and method lookup try next.
            fn parent(&self, _pmc_type: Type) -> Option<Type> {
                None
            }

            /// The interfaces that `does` reports, such as "array".
            fn provides(&self, _pmc_type: Type) -> &'static [&'static str] {
                &[]
            }

            /// The type's own methods.
            fn methods(&self, _pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
                &[]
            }

            /// The PMC that takes over every function below which the type does not have itself.
            fn delegate(&self, _vm: &mut Vm, _pmc: Pmc) -> Option<Pmc> {
                None
            }

            $($(#[$doc])* fn $name(&self, $vm: &mut Vm, $pmc: Pmc, $($arg: $type),*) -> Res<$result> {
                match self.delegate($vm, $pmc) {
                    Some(target) => $vm.deeper(|vm| target.$name(vm, $($arg),*)),
                    None => vtable!(@fallback $vm $pmc $name $($fallback)?),
                }
            })*
        }

        impl Pmc {
            $($(#[$doc])* #[inline] pub(crate) fn $name(self, vm: &mut Vm, $($arg: $type),*) -> Res<$result> {
                if self.is_null() {
                    return Err(unsupported(vm, self, stringify!($name)));
                }
                if vtable!(@$access) && self.is_read_only() {
                    return Err(read_only(self, stringify!($name)));
                }
                vm.check_stack()?;
                vtable_of(self.pmc_type()).$name(vm, self, $($arg),*)
            })*
        }
    };
    (@reads) => { false };
    (@writes) => { true };
    (@fallback $vm:ident $pmc:ident $name:ident) => { Err(unsupported($vm, $pmc, stringify!($name))) };
    (@fallback $vm:ident $pmc:ident $name:ident $fallback:expr) => { $fallback };
}

vtable! { (vm, pmc)
    /// What `typeof` gives.
    reads fn type_name() -> Str => Ok(vm.heap.str_from(pmc.pmc_type().name()));
    reads fn defined() -> bool => Ok(true);
    /// What `clone` gives. A type that holds other PMCs recurses through [`Vm::deeper`].
    reads fn duplicate() -> Pmc => Err(unsupported(vm, pmc, "clone"));

    reads fn get_integer() -> i64;
    reads fn get_number() -> f64;
    /// A string that the caller may edit in place without changing the PMC.
    reads fn get_string() -> Str;
    reads fn get_bool() -> bool;
    reads fn get_repr() -> Str;
    /// What `deref` gives.
    reads fn get_pmc() -> Pmc;
    /// What `get_addr` gives.
    reads fn get_pointer() -> i64 => Ok(pmc.identity() as i64);
    writes fn set_integer_native(value: i64) -> ();
    writes fn set_number_native(value: f64) -> ();
    writes fn set_string_native(value: Str) -> ();
    /// What `setref` does.
    writes fn set_pmc(value: Pmc) -> ();
    /// What `assign` does.
    writes fn assign_pmc(value: Pmc) -> () => pmc.set_pmc(vm, value);
    /// What `set_addr` does with a code address.
    writes fn set_pointer(address: i64) -> ();

    reads fn elements() -> i64;
    /// An element, as a value of kind `wanted`. A nested key or a slice is a Key PMC.
    reads fn get_keyed(key: Value, wanted: Kind) -> Value;
    writes fn set_keyed(key: Value, value: Value) -> ();
    reads fn exists_keyed(key: Value) -> bool;
    reads fn defined_keyed(key: Value) -> bool;
    writes fn delete_keyed(key: Value) -> ();
    writes fn push(value: Value) -> ();
    writes fn unshift(value: Value) -> ();
    writes fn pop(wanted: Kind) -> Value;
    writes fn shift(wanted: Kind) -> Value;
    writes fn splice(source: Pmc, offset: i64, count: i64) -> ();
    reads fn get_iter() -> Pmc;
    /// Appends the values that `:flat` passes.
    reads fn flatten(values: &mut SmallVec<[Value; 6]>) -> () => super::flatten_by_index(vm, pmc, values);
    /// The values that `:flat :named` passes.
    reads fn flatten_named() -> Vec<(Str, Value)> => super::flatten_by_iterating(vm, pmc);

    /// Gives the PMC that holds the result. It checks for itself that what it writes to is not read-only.
    reads fn binary(op: BinaryOp, right: Value, destination: Destination) -> Pmc => Err(unsupported(vm, pmc, op.name()));
    reads fn unary(op: UnaryOp, destination: Destination) -> Pmc => Err(unsupported(vm, pmc, op.name()));
    writes fn increment() -> ();
    writes fn decrement() -> ();
    reads fn is_equal(right: Value, by: Comparison) -> bool => super::scalar::is_equal_by_default(vm, pmc, right, by);
    /// `None` when the two are unordered, as with NaN.
    reads fn compare(right: Value, by: Comparison) -> Option<Ordering> => super::scalar::compare_by_default(vm, pmc, right, by);

    reads fn invoke(args: &mut Values) -> Invoked;
    /// The method, or null.
    reads fn find_method(name: Str) -> Pmc => vm.find_builtin_method(pmc.pmc_type(), name);
    reads fn get_attr_str(name: Str) -> Pmc => super::system::nci::property_or_method(vm, pmc, name);
    writes fn set_attr_str(name: Str, value: Pmc) -> ();
}

impl Pmc {
    pub(crate) fn check_writable(self, function: &str) -> Res<()> {
        if self.is_read_only() { Err(read_only(self, function)) } else { Ok(()) }
    }

    /// What `set` does with a native value, and `assign` with a PMC.
    #[inline]
    pub(crate) fn set_value(self, vm: &mut Vm, value: Value) -> Res<()> {
        match value {
            Value::Int(int) => self.set_integer_native(vm, int),
            Value::Num(num) => self.set_number_native(vm, num),
            Value::Str(text) => self.set_string_native(vm, text),
            Value::Pmc(pmc) => self.assign_pmc(vm, pmc),
        }
    }
}
