//! The UnManagedStruct, ManagedStruct and Pointer types.

use conure_pbc::{Kind, Type};
use smallvec::SmallVec;

use super::datatype::{DataType, POINTER_SIZE};
use super::function::{address_in_c, new_function};
use super::layout::{self, Field};
use super::memory::LARGEST_BLOCK;
use super::memory::{Block, Region, c_string_at};
use super::property;
use super::signature::Signature;
use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Body, Pmc, Str, Tracer};
use crate::limits::Outside;
use crate::pmc::Vtable;
use crate::pmc::operator::Comparison;
use crate::value::Value;

enum Memory {
    Foreign(usize),
    Owned(Block),
}

pub struct Struct {
    memory: Memory,
    pub layout: Pmc,
    pub size: usize,
    pub alignment: usize,
    /// The C strings and structs that the program has pointed fields at, by the field's address.
    pointees: foldhash::HashMap<usize, (Block, Pmc)>,
}

impl Body for Struct {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.layout);
        tracer.visit_all(self.pointees.values().map(|pointee| &pointee.1));
    }

    fn outside_bytes(&self) -> usize {
        if let Memory::Owned(_) = self.memory { self.size } else { 0 }
    }
}

impl Struct {
    fn new(memory: Memory) -> Struct {
        Struct { memory, layout: Pmc::NULL, size: 0, alignment: 1, pointees: Default::default() }
    }

    fn region(&self) -> Region {
        match &self.memory {
            Memory::Foreign(address) => Region::foreign(*address),
            Memory::Owned(block) => block.region(),
        }
    }
}

/// An UnManagedStruct, with no layout, at an address.
pub fn pointer_to(vm: &mut Vm, address: usize) -> Pmc {
    vm.heap.new_boxed(Type::UnManagedStruct, Struct::new(Memory::Foreign(address)))
}

/// The pointer that a PMC stands for in C.
pub fn address_of(vm: &mut Vm, pmc: Pmc) -> Res<usize> {
    match pmc.pmc_type() {
        Type::Null | Type::Undef | Type::Pointer => Ok(0),
        Type::Integer if pmc.int() == 0 => Ok(0),
        Type::UnManagedStruct | Type::ManagedStruct => Ok(vm.heap.body::<Struct>(pmc)?.region().address),
        Type::Nci => Ok(address_in_c(vm, pmc)),
        other => fail(ErrorType::TypeError, format!("a PMC of type '{}' is not a C pointer", other.name())),
    }
}

/// One step from a struct toward a value within it.
enum Step {
    Skip(usize),
    /// Through a pointer, to a struct that is laid out as this one.
    Follow(Pmc),
}

/// The way to a value. Finding it may run the program's code; going along it does not.
struct Route {
    steps: SmallVec<[Step; 4]>,
    field: Field,
}

impl Route {
    /// A key names a field, then an element if that is an array, then likewise within a nested struct.
    fn find(vm: &mut Vm, mut owner: Pmc, key: Value) -> Res<Route> {
        let mut parts = key_parts(vm, key)?.into_iter().peekable();
        let mut steps = SmallVec::new();
        loop {
            let field = Field::find(vm, owner, parts.next().unwrap_or_default())?;
            let nests = matches!(field.data_type, DataType::Struct | DataType::StructPointer);
            let element = parts.next_if(|part| !nests || (field.count > 1 && part.kind() == Kind::Int));
            let index = element.map_or(Ok(0), |part| part.to_int(vm))?;
            if !usize::try_from(index).is_ok_and(|index| index < field.count) {
                let message =
                    format!("Non existent array element in struct: count = {index} max={}", field.count);
                return fail(ErrorType::LookupError, message);
            }
            let skipped = field.measure(vm)?.0.saturating_mul(index as usize);
            steps.push(Step::Skip(field.offset.saturating_add(skipped)));
            if parts.peek().is_none() {
                return Ok(Route { steps, field });
            }
            owner = field.nested(vm)?;
            if field.data_type == DataType::StructPointer {
                steps.push(Step::Follow(owner));
            }
        }
    }

    /// A pointer whose layout comes from a ManagedStruct is made to point at that struct.
    fn region(&self, vm: &Vm, start: Pmc) -> Res<Region> {
        vm.permit(Outside::NativeCode)?;
        self.steps.iter().try_fold(vm.heap.body::<Struct>(start)?.region(), |here, step| match *step {
            Step::Skip(offset) => here.at(offset, 0),
            Step::Follow(nested) => match &vm.heap.body::<Struct>(nested)?.memory {
                Memory::Foreign(_) => Ok(Region::foreign(here.load(POINTER_SIZE)? as usize)),
                Memory::Owned(block) => {
                    here.store(POINTER_SIZE, block.region().address as u64).map(|()| block.region())
                }
            },
        })
    }
}

fn key_parts(vm: &mut Vm, key: Value) -> Res<SmallVec<[Value; 4]>> {
    let mut parts = match key {
        Value::Pmc(pmc) if pmc.pmc_type() == Type::Key => vm.key_parts(pmc).into(),
        _ => SmallVec::from_elem(key, 1),
    };
    let mut native = |part: Value| match part {
        Value::Pmc(pmc) if pmc.pmc_type() == Type::String => part.to_kind(vm, Kind::Str),
        Value::Str(_) => Ok(part),
        _ => part.to_kind(vm, Kind::Int),
    };
    parts.iter_mut().try_for_each(|part| native(*part).map(|converted| *part = converted))?;
    Ok(parts)
}

fn unhandled(verb: &str, field: &Field) -> Unwind {
    error(ErrorType::TypeError, format!("{verb} unhandled type ({}) in struct", field.data_type as i64))
}

/// The value of a field that holds this address.
fn pointee(vm: &mut Vm, field: &Field, address: usize, wanted: Kind) -> Res<Value> {
    Ok(match field.data_type {
        DataType::CString => {
            c_string_at(address).map_or(Str::NULL, |text| vm.heap.str_from_system(&text)).into()
        }
        _ if wanted == Kind::Int => (address as i64).into(),
        DataType::StructPointer => {
            let nested = field.nested(vm)?;
            let &Struct { layout, size, alignment, .. } = vm.heap.body(nested)?;
            let view = Struct { layout, size, alignment, ..Struct::new(Memory::Foreign(address)) };
            vm.heap.new_boxed(Type::UnManagedStruct, view).into()
        }
        _ => match property(vm, field.description, "_signature")?.non_null() {
            Some(signature) => {
                let signature = Signature::parse(&signature.get_string(vm)?.to_string())?;
                new_function(vm, address, signature)?.into()
            }
            None => pointer_to(vm, address).into(),
        },
    })
}

fn holds_pointer(field: &Field) -> bool {
    use DataType::*;
    matches!(field.data_type, Pointer | DataPointer | CString | StructPointer | FunctionPointer)
}

/// A C struct, whose fields are reached by key once it has been assigned a layout. Its int is its size.
/// A ManagedStruct owns its memory, and refuses any access beyond it.
pub struct CStruct;

impl Vtable for CStruct {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        // Even a ManagedStruct can be made to follow any pointer.
        vm.permit(Outside::NativeCode)?;
        let managed = pmc_type == Type::ManagedStruct;
        let memory = if managed { Memory::Owned(Block::default()) } else { Memory::Foreign(0) };
        Ok(vm.heap.new_boxed(pmc_type, Struct::new(memory)))
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, initialiser: Pmc) -> Res<Pmc> {
        let pmc = self.create(vm, pmc_type)?;
        self.set_pmc(vm, pmc, initialiser).map(|()| pmc)
    }

    fn parent(&self, pmc_type: Type) -> Option<Type> {
        (pmc_type == Type::ManagedStruct).then_some(Type::UnManagedStruct)
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn defined(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        Ok(address_of(vm, pmc)? != 0)
    }

    fn get_bool(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        self.defined(vm, pmc)
    }

    fn get_pointer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(address_of(vm, pmc)? as i64)
    }

    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, _: Comparison) -> Res<bool> {
        let Value::Pmc(other) = right else { return Ok(false) };
        Ok(other.pmc_type() == pmc.pmc_type() && address_of(vm, other)? == address_of(vm, pmc)?)
    }

    fn get_integer(&self, vm: &mut Vm, pmc: Pmc) -> Res<i64> {
        Ok(vm.heap.body::<Struct>(pmc)?.size as i64)
    }

    fn set_integer_native(&self, vm: &mut Vm, pmc: Pmc, size: i64) -> Res<()> {
        let Ok(size) = usize::try_from(size) else {
            return fail(ErrorType::ValueError, "a struct cannot have a negative size");
        };
        if pmc.pmc_type() == Type::ManagedStruct && size <= LARGEST_BLOCK {
            vm.heap.afford(size)?;
        }
        let body = vm.heap.body_mut::<Struct>(pmc)?;
        let before = body.outside_bytes();
        if let Memory::Owned(block) = &mut body.memory {
            block.resize(size)?;
        }
        body.size = size;
        let grown = body.outside_bytes().saturating_sub(before);
        vm.heap.charge_growth(pmc, grown);
        Ok(())
    }

    fn set_pmc(&self, vm: &mut Vm, pmc: Pmc, layout: Pmc) -> Res<()> {
        let (size, alignment) = layout::complete(vm, layout)?;
        self.set_integer_native(vm, pmc, size as i64)?;
        let body = vm.heap.body_mut::<Struct>(pmc)?;
        (body.layout, body.alignment) = (layout, alignment);
        Ok(())
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let route = vm.deeper(|vm| Route::find(vm, pmc, key))?;
        let (place, field) = (route.region(vm, pmc)?, &route.field);
        let value = match field.data_type.number() {
            Some(number) => number.decode(place.load(number.size())?),
            None if holds_pointer(field) => pointee(vm, field, place.load(POINTER_SIZE)? as usize, wanted)?,
            None => return Err(unhandled("returning", field)),
        };
        value.to_kind(vm, wanted)
    }

    fn set_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, value: Value) -> Res<()> {
        let route = vm.deeper(|vm| Route::find(vm, pmc, key))?;
        if let Some(number) = route.field.data_type.number() {
            let bits = number.encode(vm, value)?;
            return route.region(vm, pmc)?.store(number.size(), bits);
        }
        let (address, kept) = match (route.field.data_type, value) {
            (DataType::CString, _) => {
                let text = value.to_str(vm)?;
                let block = if text.is_null() { Block::default() } else { Block::c_string(&text.bytes()) };
                (block.region().address, (block, Pmc::NULL))
            }
            (_, Value::Pmc(target)) if holds_pointer(&route.field) => {
                (address_of(vm, target)?, (Block::default(), target))
            }
            _ => return Err(unhandled("setting", &route.field)),
        };
        let place = route.region(vm, pmc)?;
        place.store(POINTER_SIZE, address as u64)?;
        vm.heap.body_mut::<Struct>(pmc)?.pointees.insert(place.address, kept);
        Ok(())
    }
}

/// A pointer that only C extensions of Parrot could set, so it is always null.
pub struct Pointer;

impl Vtable for Pointer {
    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn duplicate(&self, vm: &mut Vm, _: Pmc) -> Res<Pmc> {
        vm.new_pmc(Type::Pointer)
    }

    fn get_integer(&self, _: &mut Vm, _: Pmc) -> Res<i64> {
        Ok(0)
    }

    fn get_number(&self, _: &mut Vm, _: Pmc) -> Res<f64> {
        Ok(0.0)
    }

    fn get_bool(&self, _: &mut Vm, _: Pmc) -> Res<bool> {
        Ok(false)
    }

    fn get_string(&self, vm: &mut Vm, _: Pmc) -> Res<Str> {
        Ok(vm.heap.str_from("Pointer = 0x(nil)"))
    }
}
