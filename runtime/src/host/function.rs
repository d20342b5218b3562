//! Rust closures that PIR can call. To PIR, each is a Bound_NCI whose invocant is the closure's number.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use conure_pbc::Type;

use super::{Context, Error, Value};
use crate::Vm;
use crate::control::NativeSub;
use crate::error::{ErrorType, Res, fail};
use crate::pmc::system::nci::bind;
use crate::value::Values;

type Function = dyn Fn(&mut Context, &[Value]) -> Result<Value, Error>;

/// The closures last as long as the VM, so no code of the host's runs during a collection.
#[derive(Default)]
pub(super) struct Functions {
    closures: Vec<Rc<Function>>,
    /// A closure's panic, which waits while the VM leaves its calls in good order.
    panic: Option<Box<dyn Any + Send>>,
}

impl Functions {
    pub fn resume_panic(&mut self) {
        if let Some(payload) = self.panic.take() {
            panic::resume_unwind(payload);
        }
    }
}

impl Vm {
    /// Stores a closure in a global.
    pub fn register_for_host(&mut self, name: &str, function: Rc<Function>) -> Result<(), Error> {
        self.serve(|vm| {
            let closures = &mut vm.types.host.functions.closures;
            let number = vm.heap.new_integer(closures.len() as i64);
            closures.push(function);
            let entrance = vm.heap.new_boxed(Type::Nci, NativeSub { name: "host", function: enter });
            let sub = bind(vm, entrance, number);
            vm.set_global_for_host(name, sub)
        })
    }
}

fn enter(vm: &mut Vm, args: &Values) -> Res<Values> {
    let number: i64 = args.get(vm, 0)?;
    let Some(function) = vm.types.host.functions.closures.get(number as usize).cloned() else {
        return fail(ErrorType::InvalidOperation, "attempt to call NULL function");
    };
    if !args.named.is_empty() {
        return fail(ErrorType::ValueError, "a Rust function takes no named arguments");
    } else if vm.types.system.callbacks.is_on_foreign_thread() {
        // The closure need not be `Send`.
        return fail(
            ErrorType::InvalidOperation,
            "a Rust function cannot be called on a thread that C started",
        );
    }
    let args = vm.all_to_host(&args.positional[1..])?;
    match panic::catch_unwind(AssertUnwindSafe(|| function(&mut Context(vm), &args))) {
        Ok(outcome) => {
            let value = outcome.map_err(|failure| failure.into_unwind(vm))?;
            vm.value_from_host(&value).map(Values::one)
        }
        Err(payload) => {
            vm.types.host.functions.panic = Some(payload);
            // No handler catches an exit.
            Err(Error::Exit(1).into_unwind(vm))
        }
    }
}
