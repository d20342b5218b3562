//! The vtable of objects: each function goes to a class's override, or else to a built-in parent.

use std::cmp::Ordering;

use conure_pbc::{ItemFlags, Kind, Slot, SubFlags, Type};
use smallvec::SmallVec;

use crate::Vm;
use crate::control::{Invoked, Sub};
use crate::error::{ErrorType, Reason, Res, fail};
use crate::heap::{Pmc, Str};
use crate::pmc::operator::{BinaryOp, Comparison, Destination, UnaryOp};
use crate::pmc::{Vtable, flatten_by_index, flatten_by_iterating, unsupported};
use crate::value::{Scalar, Value, Values};

/// What a vtable function makes of the first result of its override.
pub trait Answer: Sized {
    fn from_result(vm: &mut Vm, result: Option<Value>) -> Res<Self>;
}

impl Answer for () {
    fn from_result(_: &mut Vm, _: Option<Value>) -> Res<()> {
        Ok(())
    }
}

impl Answer for bool {
    fn from_result(vm: &mut Vm, result: Option<Value>) -> Res<bool> {
        Ok(i64::from_result(vm, result)? != 0)
    }
}

impl Answer for Option<Value> {
    fn from_result(_: &mut Vm, result: Option<Value>) -> Res<Self> {
        Ok(result)
    }
}

impl<T: Scalar> Answer for T {
    fn from_result(vm: &mut Vm, result: Option<Value>) -> Res<T> {
        result.map_or(Ok(T::default()), |value| T::convert(vm, value))
    }
}

/// An override that is about to be called.
#[derive(Clone, Copy)]
pub struct Override {
    pub sub: Pmc,
    pub object: Pmc,
    pub is_last_act: bool,
}

impl Override {
    pub fn call<T: Answer>(self, vm: &mut Vm, args: &[Value]) -> Res<T> {
        let mut values = Values::one(self.object);
        values.positional.extend_from_slice(args);
        if self.is_last_act {
            return Err(Reason::Override(self.sub, values).into());
        }
        let result = vm.call_with(self.sub, values)?.first();
        T::from_result(vm, result)
    }

    fn call_for(self, vm: &mut Vm, args: &[Value], wanted: Kind) -> Res<Value> {
        let result: Option<Value> = self.call(vm, args)?;
        result.map_or(Ok(Value::unset(wanted)), |value| value.to_kind(vm, wanted))
    }
}

impl Vm {
    /// The class whose overrides apply to a PMC.
    #[inline]
    fn overriding_class(&mut self, pmc: Pmc) -> Res<Option<Pmc>> {
        match pmc.pmc_type() {
            Type::Delegate => self.proxy_of(Type::Delegate).map(Some),
            _ => Ok(self.heap.slots(pmc).first().copied()),
        }
    }

    #[inline]
    pub(crate) fn override_of(&mut self, pmc: Pmc, slot: Slot) -> Res<Option<Pmc>> {
        let Some(class) = self.overriding_class(pmc)? else { return Ok(None) };
        Ok(self.resolved(class)?.override_of(slot))
    }

    /// The first of these functions that a PMC's class overrides.
    #[inline]
    pub(super) fn find_override(&mut self, object: Pmc, slots: &[Slot]) -> Res<Option<Override>> {
        let is_last_act = self.take_last_act(object);
        let Some(class) = self.overriding_class(object)? else { return Ok(None) };
        let resolved = self.resolved(class)?;
        let sub = slots.iter().find_map(|&slot| resolved.override_of(slot));
        Ok(sub.map(|sub| Override { sub, object, is_last_act }))
    }

    /// Calls a PMC's override of a function, if it has one.
    #[inline]
    pub(crate) fn try_override<T: Answer>(&mut self, pmc: Pmc, slot: Slot, args: &[Value]) -> Res<Option<T>> {
        self.find_override(pmc, &[slot])?.map(|found| found.call(self, args)).transpose()
    }

    /// What an object's override of `get_string` gives, if it has one. Garbage is collected meanwhile, so `kept` is as
    /// for [`Vm::call_collecting`].
    pub(crate) fn string_by_override(&mut self, object: Pmc, kept: &[Value]) -> Res<Option<Str>> {
        let Some(sub) = self.override_of(object, Slot::GetString)? else { return Ok(None) };
        let result = self.call_collecting(sub, Values::one(object), kept)?.first();
        Str::from_result(self, result).map(Some)
    }

    /// Runs a function that an object does not override on its built-in parent.
    #[inline]
    pub(super) fn inherited<T>(
        &mut self,
        object: Pmc,
        slot: Slot,
        function: impl FnOnce(&mut Vm, Pmc) -> Res<T>,
    ) -> Res<T> {
        match self.builtin_within(object) {
            Some(inner) => self.deeper(|vm| function(vm, inner)),
            None => Err(unsupported(self, object, slot.name())),
        }
    }

    /// The Hash within an object, if the key is a string and no override of the function takes one.
    /// Every match that PGE makes, and every node of a PCT tree, is such an object.
    #[inline(always)]
    fn plain_hash_within(&mut self, object: Pmc, general: Slot, key: Value) -> Option<Pmc> {
        let resolved = self.known_resolved(*self.heap.slots(object).first()?)?;
        let by_str = Slot::ALL[general as usize + 2];
        let is_plain = key.kind() == Kind::Str
            && [general, by_str].iter().all(|&slot| resolved.override_of(slot).is_none());
        let hash = self.builtin_within(object).filter(|inner| is_plain && inner.is(Type::Hash))?;
        self.take_last_act(object);
        Some(hash)
    }

    /// The override of a keyed function, with the key as it takes it. `general` is the function that
    /// takes a PMC key.
    fn find_keyed_override(
        &mut self,
        object: Pmc,
        general: Slot,
        key: Value,
    ) -> Res<Option<(Override, Value)>> {
        let [by_int, by_str] = [1, 2].map(|offset| Slot::ALL[general as usize + offset]);
        // A built-in parent has a function for int keys of its own, and needs no substitute.
        let order: &[Slot] = match (key, self.builtin_within(object)) {
            (Value::Int(_), Some(_)) => &[by_int],
            (Value::Int(_), None) => &[by_int, general],
            (Value::Pmc(_), Some(_)) => &[general],
            (Value::Pmc(_), None) => &[general, by_str, by_int],
            _ => &[general, by_str],
        };
        let Some(found) = self.find_override(object, order)? else { return Ok(None) };
        let takes_key = !matches!(key, Value::Pmc(_))
            && self.override_of(object, general)? == Some(found.sub)
            && self.parameter_kind(found.sub, 1) == Some(Kind::Pmc);
        let key = if takes_key { self.new_key(&[(key, ItemFlags::empty())]).into() } else { key };
        Ok(Some((found, key)))
    }

    fn parameter_kind(&self, sub: Pmc, index: usize) -> Option<Kind> {
        let definition = self.heap.try_body::<Sub>(sub)?.code.definition();
        definition.list(definition.params?).get(index)?.value.kind()
    }

    /// The fewest and the most positional arguments that a sub takes, if it says.
    pub(super) fn arity_of(&self, sub: Pmc) -> Option<(usize, usize)> {
        let definition = self.heap.try_body::<Sub>(sub)?.code.definition();
        let params = definition.list(definition.params?).iter().map(|param| param.flags);
        let positional = params.filter(|flags| !flags.intersects(ItemFlags::NAMED | ItemFlags::OPT_FLAG));
        Some(positional.fold((0, 0), |(fewest, most): (usize, usize), flags| {
            if flags.contains(ItemFlags::SPREAD) {
                (fewest, usize::MAX)
            } else {
                (fewest + usize::from(!flags.contains(ItemFlags::OPTIONAL)), most.saturating_add(1))
            }
        }))
    }

    fn attribute_or_error(&self, object: Pmc, name: Str) -> Res<usize> {
        self.slot_named(object, name)
            .map_or_else(|| fail(ErrorType::AttribNotFound, format!("No such attribute '{name}'")), Ok)
    }
}

/// An Object is an instance of a class. A `delegate` has no class, and takes its overrides from the
/// namespace of that name.
pub struct Overridable;

/// Functions whose override takes and gives just what they do.
macro_rules! overridable {
    ($($function:ident($($arg:ident: $type:ty),*) -> $result:ty = $slot:expr $(, $other:expr)?;)*) => {$(
        fn $function(&self, vm: &mut Vm, pmc: Pmc, $($arg: $type),*) -> Res<$result> {
            match vm.find_override(pmc, &[$slot $(, $other)?])? {
                Some(found) => found.call(vm, &[$($arg.into()),*]),
                None => vm.inherited(pmc, $slot, |vm, inner| inner.$function(vm, $($arg),*)),
            }
        }
    )*};
}

/// Keyed functions that are like that.
macro_rules! overridable_keyed {
    ($($function:ident($($arg:ident)?) -> $result:ty = $slot:expr;)*) => {$(
        fn $function(&self, vm: &mut Vm, pmc: Pmc, key: Value $(, $arg: Value)?) -> Res<$result> {
            if let Some(hash) = vm.plain_hash_within(pmc, $slot, key) {
                return hash.$function(vm, key $(, $arg)?);
            }
            match vm.find_keyed_override(pmc, $slot, key)? {
                Some((found, key)) => found.call(vm, &[key $(, $arg)?]),
                None => vm.inherited(pmc, $slot, |vm, inner| inner.$function(vm, key $(, $arg)?)),
            }
        }
    )*};
}

/// A family of functions has one for each kind of value, in the order of [`Kind`].
fn by_kind(first: Slot, kind: Kind) -> Slot {
    Slot::ALL[first as usize + kind as usize]
}

const GET_KEYED: [Slot; 4] =
    [Slot::GetIntegerKeyed, Slot::GetNumberKeyed, Slot::GetStringKeyed, Slot::GetPmcKeyed];
const SET_KEYED: [Slot; 4] =
    [Slot::SetIntegerKeyed, Slot::SetNumberKeyed, Slot::SetStringKeyed, Slot::SetPmcKeyed];

fn take_element(
    vm: &mut Vm,
    pmc: Pmc,
    first: Slot,
    wanted: Kind,
    take: fn(Pmc, &mut Vm, Kind) -> Res<Value>,
) -> Res<Value> {
    let slot = by_kind(first, wanted);
    match vm.find_override(pmc, &[slot])? {
        Some(found) => found.call_for(vm, &[], wanted),
        None => vm.inherited(pmc, slot, |vm, inner| take(inner, vm, wanted)),
    }
}

fn initialised(vm: &mut Vm, pmc_type: Type, initialiser: Option<Pmc>) -> Res<Pmc> {
    if pmc_type == Type::Object {
        return fail(ErrorType::InvalidOperation, "Object must be created by a class.");
    }
    let (class, pmc) = (vm.proxy_of(pmc_type)?, vm.heap.new_boxed(pmc_type, ()));
    vm.heap.hold();
    let outcome = vm.run_initialisers(class, pmc, initialiser);
    vm.heap.release_hold();
    outcome
}

impl Vtable for Overridable {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        initialised(vm, pmc_type, None)
    }

    fn create_from(&self, vm: &mut Vm, pmc_type: Type, initialiser: Pmc) -> Res<Pmc> {
        initialised(vm, pmc_type, Some(initialiser))
    }

    fn delegate(&self, vm: &mut Vm, pmc: Pmc) -> Option<Pmc> {
        vm.take_last_act(pmc);
        vm.builtin_within(pmc)
    }

    overridable! {
        get_integer() -> i64 = Slot::GetInteger;
        get_number() -> f64 = Slot::GetNumber;
        get_string() -> Str = Slot::GetString;
        get_bool() -> bool = Slot::GetBool;
        get_repr() -> Str = Slot::GetRepr;
        get_pmc() -> Pmc = Slot::GetPmc;
        set_integer_native(value: i64) -> () = Slot::SetIntegerNative;
        set_number_native(value: f64) -> () = Slot::SetNumberNative;
        set_string_native(value: Str) -> () = Slot::SetStringNative, Slot::AssignStringNative;
        set_pmc(value: Pmc) -> () = Slot::SetPmc;
        set_pointer(address: i64) -> () = Slot::SetPointer;
        elements() -> i64 = Slot::Elements;
        push(value: Value) -> () = by_kind(Slot::PushInteger, value.kind());
        unshift(value: Value) -> () = by_kind(Slot::UnshiftInteger, value.kind());
        splice(source: Pmc, offset: i64, count: i64) -> () = Slot::Splice;
        get_iter() -> Pmc = Slot::GetIter;
        increment() -> () = Slot::Increment;
        decrement() -> () = Slot::Decrement;
    }

    overridable_keyed! {
        set_keyed(value) -> () = SET_KEYED[value.kind() as usize];
        exists_keyed() -> bool = Slot::ExistsKeyed;
        defined_keyed() -> bool = Slot::DefinedKeyed;
        delete_keyed() -> () = Slot::DeleteKeyed;
    }

    fn get_keyed(&self, vm: &mut Vm, pmc: Pmc, key: Value, wanted: Kind) -> Res<Value> {
        let slot = GET_KEYED[wanted as usize];
        if let Some(hash) = vm.plain_hash_within(pmc, slot, key) {
            return hash.get_keyed(vm, key, wanted);
        }
        match vm.find_keyed_override(pmc, slot, key)? {
            Some((found, key)) => found.call_for(vm, &[key], wanted),
            None => vm.inherited(pmc, slot, |vm, inner| inner.get_keyed(vm, key, wanted)),
        }
    }

    fn pop(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        take_element(vm, pmc, Slot::PopInteger, wanted, Pmc::pop)
    }

    fn shift(&self, vm: &mut Vm, pmc: Pmc, wanted: Kind) -> Res<Value> {
        take_element(vm, pmc, Slot::ShiftInteger, wanted, Pmc::shift)
    }

    fn flatten(&self, vm: &mut Vm, pmc: Pmc, values: &mut SmallVec<[Value; 6]>) -> Res<()> {
        match (vm.find_override(pmc, &[Slot::Elements, Slot::GetPmcKeyedInt])?, vm.builtin_within(pmc)) {
            (None, Some(inner)) => vm.deeper(|vm| inner.flatten(vm, values)),
            _ => flatten_by_index(vm, pmc, values),
        }
    }

    fn flatten_named(&self, vm: &mut Vm, pmc: Pmc) -> Res<Vec<(Str, Value)>> {
        match (vm.find_override(pmc, &[Slot::GetIter, Slot::GetPmcKeyedStr])?, vm.builtin_within(pmc)) {
            (None, Some(inner)) => vm.deeper(|vm| inner.flatten_named(vm)),
            _ => flatten_by_iterating(vm, pmc),
        }
    }

    fn type_name(&self, vm: &mut Vm, pmc: Pmc) -> Res<Str> {
        match (vm.try_override(pmc, Slot::Name, &[])?, vm.overriding_class(pmc)?) {
            (Some(name), _) => Ok(name),
            (None, class) => class.unwrap_or_default().get_string(vm),
        }
    }

    fn defined(&self, vm: &mut Vm, pmc: Pmc) -> Res<bool> {
        match (vm.try_override(pmc, Slot::Defined, &[])?, vm.builtin_within(pmc)) {
            (None, Some(inner)) => vm.deeper(|vm| inner.defined(vm)),
            (answer, _) => Ok(answer.unwrap_or(true)),
        }
    }

    fn duplicate(&self, vm: &mut Vm, pmc: Pmc) -> Res<Pmc> {
        vm.try_override(pmc, Slot::Clone, &[])?.map_or_else(|| vm.copy_object(pmc), Ok)
    }

    fn assign_pmc(&self, vm: &mut Vm, pmc: Pmc, value: Pmc) -> Res<()> {
        let slots: &[Slot] = if vm.builtin_within(pmc).is_some() {
            &[Slot::AssignPmc]
        } else {
            &[Slot::AssignPmc, Slot::SetPmc]
        };
        match vm.find_override(pmc, slots)? {
            Some(found) => found.call(vm, &[value.into()]),
            None if value.is(Type::Undef) && vm.builtin_within(pmc).is_none() => vm.copy_into(pmc, value),
            None => vm.inherited(pmc, Slot::SetPmc, |vm, inner| inner.assign_pmc(vm, value)),
        }
    }

    fn binary(
        &self,
        vm: &mut Vm,
        pmc: Pmc,
        op: BinaryOp,
        right: Value,
        destination: Destination,
    ) -> Res<Pmc> {
        vm.binary_on_object(pmc, op, right, destination)
    }

    fn unary(&self, vm: &mut Vm, pmc: Pmc, op: UnaryOp, destination: Destination) -> Res<Pmc> {
        vm.unary_on_object(pmc, op, destination)
    }

    fn is_equal(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<bool> {
        vm.object_is_equal(pmc, right, by)
    }

    fn compare(&self, vm: &mut Vm, pmc: Pmc, right: Value, by: Comparison) -> Res<Option<Ordering>> {
        vm.compare_object(pmc, right, by)
    }

    fn invoke(&self, vm: &mut Vm, pmc: Pmc, args: &mut Values) -> Res<Invoked> {
        let Some(sub) = vm.override_of(pmc, Slot::Invoke)? else {
            return vm.inherited(pmc, Slot::Invoke, |_, inner| Ok(Invoked::Forward(inner)));
        };
        let takes_self = |body: &Sub| body.code.definition().flags.contains(SubFlags::TAKES_SELF);
        // Parrot does not pass the object, so programs for it write `obj(obj, ...)`.
        let is_passed = matches!(args.first(), Some(Value::Pmc(first)) if first == pmc)
            && vm.arity_of(sub).is_some_and(|(_, most)| args.positional.len() >= most);
        if vm.heap.try_body(sub).is_some_and(takes_self) && !is_passed {
            args.positional.insert(0, pmc.into());
        }
        Ok(Invoked::Forward(sub))
    }

    fn find_method(&self, vm: &mut Vm, pmc: Pmc, name: Str) -> Res<Pmc> {
        match (vm.try_override(pmc, Slot::FindMethod, &[name.into()])?, vm.overriding_class(pmc)?) {
            (Some(method), _) => Ok(method),
            (None, class) => vm.method_of_class(class.unwrap_or_default(), name),
        }
    }

    fn get_attr_str(&self, vm: &mut Vm, pmc: Pmc, name: Str) -> Res<Pmc> {
        if let Some(value) = vm.try_override(pmc, Slot::GetAttrStr, &[name.into()])? {
            return Ok(value);
        }
        Ok(vm.heap.slots(pmc).get(vm.attribute_or_error(pmc, name)?).copied().unwrap_or_default())
    }

    fn set_attr_str(&self, vm: &mut Vm, pmc: Pmc, name: Str, value: Pmc) -> Res<()> {
        if vm.try_override::<()>(pmc, Slot::SetAttrStr, &[name.into(), value.into()])?.is_none() {
            vm.heap.set_slot(pmc, vm.attribute_or_error(pmc, name)?, value);
        }
        Ok(())
    }
}
