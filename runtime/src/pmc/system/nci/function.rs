//! The NCI type, and calls into C.

use std::ffi::c_void;
use std::rc::Rc;

use conure_pbc::{Kind, Type};
use libffi::middle::Cif;
use smallvec::SmallVec;

use super::datatype::POINTER_SIZE;
use super::memory::{Block, Region, c_string_at};
use super::signature::{Letter, Signature};
use super::structure::address_of;
use crate::Vm;
use crate::control::{Invoked, NativeFn, NativeSub};
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::pmc::{Vtable, unsupported};
use crate::value::{Value, Values};

/// A C function. The program vouches for its signature.
struct Function {
    address: usize,
    signature: Signature,
    interface: Cif,
}

/// The body of an NCI that is not a [`NativeSub`].
#[derive(Clone)]
struct Foreign(Option<Rc<Function>>);

impl Body for Foreign {
    fn trace(&self, _: &mut Tracer) {}
}

/// An NCI for the function at an address. It is undefined if that is null.
pub fn new_function(vm: &mut Vm, address: usize, signature: Signature) -> Res<Pmc> {
    let interface = signature.interface()?;
    let function = (address != 0).then(|| Rc::new(Function { address, interface, signature }));
    Ok(vm.heap.new_boxed(Type::Nci, Foreign(function)))
}

fn function_of(vm: &Vm, pmc: Pmc) -> Option<&Rc<Function>> {
    vm.heap.try_body::<Foreign>(pmc)?.0.as_ref()
}

/// The address of an NCI's C function, or 0.
pub fn address_in_c(vm: &Vm, pmc: Pmc) -> usize {
    function_of(vm, pmc).map_or(0, |function| function.address)
}

/// A function written in C, or a method written in Rust. Its int is the function's address.
pub struct Nci;

impl Vtable for Nci {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.heap.new_boxed(pmc_type, Foreign(None)))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, _: Type) -> &'static [(&'static str, NativeFn)] {
        &[("arity", arity), ("get_multisig", |_, _| Ok(Values::one(Pmc::NULL)))]
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        if let Some(&native) = vm.heap.try_body::<NativeSub>(pmc) {
            return Ok(vm.heap.new_boxed(Type::Nci, native));
        }
        let copy = vm.heap.body::<Foreign>(pmc)?.clone();
        Ok(vm.heap.new_boxed(Type::Nci, copy))
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        let native = vm.heap.try_body::<NativeSub>(pmc).map(|native| native.function as usize);
        Ok(native.unwrap_or_else(|| address_in_c(vm, pmc)) as i64)
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(self.get_integer(vm, pmc)? != 0)
    }

    fn defined(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        self.get_bool(vm, pmc)
    }

    fn get_string(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        match vm.heap.try_body::<NativeSub>(pmc) {
            Some(&NativeSub { name, .. }) => Ok(vm.heap.str_from(name)),
            None => Err(unsupported(vm, pmc, "get_string")),
        }
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, args: &mut Values) -> Res<Invoked> {
        let Some(function) = function_of(vm, pmc).cloned() else {
            return fail(ErrorType::InvalidOperation, "attempt to call NULL function");
        };
        let result = function.call(vm, args)?;
        args.clear();
        args.positional.extend(result);
        Ok(Invoked::Done)
    }
}

fn arity(vm: &mut Vm, args: &Values) -> Res<Values> {
    let pmc = args.get(vm, 0)?;
    let function = function_of(vm, pmc)
        .ok_or_else(|| error(ErrorType::InvalidOperation, "You cannot get the arity of an undefined NCI."))?;
    Ok(Values::one(function.signature.params.len() as i64))
}

/// One argument on its way to C and back.
struct Argument {
    letter: Letter,
    value: Value,
    /// What C is passed.
    bits: u64,
    /// What that points at, and for a [`Letter::TextReference`] the text behind that.
    blocks: SmallVec<[Block; 1]>,
}

impl Argument {
    /// Does every conversion that may run the program's code. An address is taken later.
    fn new(vm: &mut Vm, letter: Letter, args: &Values, index: usize) -> Res<Argument> {
        let value = match letter {
            Letter::Void | Letter::Interpreter => Value::Int(0),
            Letter::Number(number) if number.kind() == Kind::Int => args.get::<i64>(vm, index)?.into(),
            Letter::Number(_) => args.get::<f64>(vm, index)?.into(),
            Letter::Text | Letter::Buffer | Letter::TextReference => args.get::<Str>(vm, index)?.into(),
            _ => args.get::<Pmc>(vm, index)?.into(),
        };
        let mut argument = Argument { letter, value, bits: 0, blocks: SmallVec::new() };
        match (letter, value) {
            (Letter::Number(number), _) => argument.bits = number.encode(vm, value)?,
            (Letter::Handle | Letter::UserData, Value::Pmc(pmc)) => argument.bits = pmc.identity() as u64,
            (Letter::Reference(number), Value::Pmc(pmc)) if !pmc.is_null() => {
                argument.point_at_word(number.size(), number.encode(vm, value)?)?;
            }
            (_, Value::Str(text)) if !text.is_null() => argument.point_at(Block::c_string(&text.bytes())),
            _ => {}
        }
        if letter == Letter::TextReference {
            argument.point_at_word(POINTER_SIZE, argument.bits)?;
        }
        Ok(argument)
    }

    /// Widens a number, after it has been cut to the type that its own letter names.
    fn promote(&mut self, vm: &mut Vm, passed: Letter) -> Res<()> {
        if let (Letter::Number(narrow), Letter::Number(wide)) = (self.letter, passed)
            && narrow != wide
        {
            (self.letter, self.bits) = (passed, wide.encode(vm, narrow.decode(self.bits))?);
        }
        Ok(())
    }

    fn point_at(&mut self, block: Block) {
        self.bits = block.region().address as u64;
        self.blocks.push(block);
    }

    fn point_at_word(&mut self, size: usize, bits: u64) -> Res<()> {
        let mut block = Block::default();
        block.resize(size)?;
        block.region().store(size, bits)?;
        self.point_at(block);
        Ok(())
    }

    /// Shows the program what C wrote through the argument.
    fn write_back(&self, vm: &mut Vm) -> Res<()> {
        let Some(block) = self.blocks.last() else { return Ok(()) };
        let (text, bytes) = match (self.letter, self.value) {
            (Letter::Reference(number), Value::Pmc(pmc)) => {
                return pmc.set_value(vm, number.decode(block.region().load(number.size())?));
            }
            (Letter::Buffer, Value::Str(text)) => (text, block.bytes()),
            (Letter::TextReference, Value::Str(text)) => {
                (text, c_string_at(block.region().load(POINTER_SIZE)? as usize).unwrap_or_default())
            }
            _ => return Ok(()),
        };
        if *text.bytes() != bytes {
            let changed = vm.heap.str_from_system(&bytes);
            vm.heap.overwrite(text, changed);
        }
        Ok(())
    }
}

impl Function {
    fn call(&self, vm: &mut Vm, args: &Values) -> Res<Option<Value>> {
        let mut arguments = SmallVec::<[Argument; 4]>::new();
        let mut index = 0;
        for &letter in &self.signature.params {
            arguments.push(Argument::new(vm, letter, args, index)?);
            index += usize::from(letter != Letter::Interpreter);
        }
        for (argument, passed) in arguments.iter_mut().zip(self.signature.passed()) {
            argument.promote(vm, passed)?;
            if let (Letter::Pointer, Value::Pmc(pmc)) = (argument.letter, argument.value) {
                argument.bits = address_of(vm, pmc)? as u64;
            }
        }
        let bits = vm.while_in_c(|| self.enter(&arguments))??;
        let result = match self.signature.result {
            Letter::Void => None,
            Letter::Handle => Some(vm.returned_handle(bits as usize, &args.positional)?.into()),
            letter => Some(letter.capture(bits).into_value(vm)),
        };
        arguments.iter().try_for_each(|argument| argument.write_back(vm))?;
        vm.run_callbacks_now().map(|()| result)
    }

    fn enter(&self, arguments: &[Argument]) -> Res<u64> {
        let mut words = SmallVec::<[u64; 8]>::from_elem(0, arguments.len());
        let mut places = SmallVec::<[*mut c_void; 8]>::new();
        for (word, argument) in words.iter_mut().zip(arguments) {
            let place = std::ptr::from_mut(word);
            Region::foreign(place.expose_provenance()).store(argument.letter.size(), argument.bits)?;
            places.push(place.cast());
        }
        let mut returned = 0_u64;
        let result = &raw mut returned;
        // SAFETY: there is a place of the right type for each parameter of the interface, and room for any
        // result. The address is not null, and the program vouches that its function has this signature.
        unsafe {
            let function = std::mem::transmute::<usize, unsafe extern "C" fn()>(self.address);
            libffi::raw::ffi_call(
                self.interface.as_raw_ptr(),
                Some(function),
                result.cast(),
                places.as_mut_ptr(),
            );
        }
        Region::foreign(result.expose_provenance()).load(self.signature.result.result_size())
    }
}
