//! Multiple dispatch on operators: `:multi` subs with names such as `__add`, and `mmdvtregister`.

use conure_pbc::{Kind, MultiType, Slot, Type};

use super::overrides::Override;
use crate::Vm;
use crate::control::{NativeFn, NativeSub, Sub};
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::pmc::operator::{BinaryOp, Comparison, Destination};
use crate::pmc::system::nci::DataType;
use crate::value::{Value, Values};

/// An operator that dispatches on both its operands. Its number is its place in [`OPERATORS`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operator(usize);

struct Description {
    /// What follows `MMD_` in `mmd.pasm`.
    constant: &'static str,
    name: &'static str,
    slot: Slot,
    builtin: NativeFn,
}

macro_rules! operators {
    ($($op:ident $constant:literal $name:literal $slot:ident $in_place:ident,)* ;
     $($test:ident $by:ident $test_constant:literal $test_name:literal $test_slot:ident,)*) => {
        /// Two for each [`BinaryOp`], in its order; then the tests, in the order of [`Comparison`].
        const OPERATORS: &[Description] = &[
            $(
                Description {
                    constant: $constant,
                    name: concat!("__", $name),
                    slot: Slot::$slot,
                    builtin: |vm, args| calculate(vm, args, BinaryOp::$op, false),
                },
                Description {
                    constant: concat!("I_", $constant),
                    name: concat!("__i_", $name),
                    slot: Slot::$in_place,
                    builtin: |vm, args| calculate(vm, args, BinaryOp::$op, true),
                },
            )*
            $(Description {
                constant: $test_constant,
                name: concat!("__", $test_name),
                slot: Slot::$test_slot,
                builtin: |vm, args| $test(vm, args, Comparison::$by),
            },)*
        ];
    };
}

operators! {
    Add "ADD" "add" Add IAdd,
    Subtract "SUBTRACT" "subtract" Subtract ISubtract,
    Multiply "MULTIPLY" "multiply" Multiply IMultiply,
    Divide "DIVIDE" "divide" Divide IDivide,
    FloorDivide "FLOOR_DIVIDE" "floor_divide" FloorDivide IFloorDivide,
    Modulus "MOD" "modulus" Modulus IModulus,
    CModulus "CMOD" "cmodulus" Cmodulus ICmodulus,
    Pow "POW" "pow" Pow IPow,
    BitwiseOr "BOR" "bitwise_or" BitwiseOr IBitwiseOr,
    BitwiseAnd "BAND" "bitwise_and" BitwiseAnd IBitwiseAnd,
    BitwiseXor "BXOR" "bitwise_xor" BitwiseXor IBitwiseXor,
    BitwiseShl "BSL" "bitwise_shl" BitwiseShl IBitwiseShl,
    BitwiseShr "BSR" "bitwise_shr" BitwiseShr IBitwiseShr,
    BitwiseLsr "LSR" "bitwise_lsr" BitwiseLsr IBitwiseLsr,
    BitwiseOrs "SOR" "bitwise_ors" BitwiseOrs IBitwiseOrs,
    BitwiseAnds "SAND" "bitwise_ands" BitwiseAnds IBitwiseAnds,
    BitwiseXors "SXOR" "bitwise_xors" BitwiseXors IBitwiseXors,
    Concatenate "CONCAT" "concatenate" Concatenate IConcatenate,
    Repeat "REPEAT" "repeat" Repeat IRepeat,
    ;
    is_equal Natural "EQ" "is_equal" IsEqual,
    is_equal Numeric "NUMEQ" "is_equal_num" IsEqualNum,
    is_equal Textual "STREQ" "is_equal_string" IsEqualString,
    compare Natural "CMP" "cmp" Cmp,
    compare Numeric "NUMCMP" "cmp_num" CmpNum,
    compare Textual "STRCMP" "cmp_string" CmpString,
}

fn calculate(vm: &mut Vm, args: &Values, op: BinaryOp, in_place: bool) -> Res<Values> {
    let (left, right) = operands(vm, args)?;
    let to = match args.optional(vm, 2)?.and_then(Pmc::non_null) {
        _ if in_place => Destination::InPlace,
        Some(target) => Destination::Into(target),
        None => Destination::New,
    };
    vm.builtin_binary(left, op, right, to).map(Values::one)
}

fn is_equal(vm: &mut Vm, args: &Values, by: Comparison) -> Res<Values> {
    let (left, right) = operands(vm, args)?;
    vm.builtin_within(left).unwrap_or(left).is_equal(vm, right, by).map(Values::one)
}

fn compare(vm: &mut Vm, args: &Values, by: Comparison) -> Res<Values> {
    let (left, right) = operands(vm, args)?;
    let order = vm.builtin_within(left).unwrap_or(left).compare(vm, right, by)?;
    Ok(Values::one(order.map_or(0, |order| order as i64)))
}

fn operands(vm: &mut Vm, args: &Values) -> Res<(Pmc, Value)> {
    let right = args.positional.get(1).copied().map_or_else(|| args.get::<Pmc>(vm, 1).map(Value::Pmc), Ok)?;
    Ok((args.get(vm, 0)?, right))
}

/// The built-in operators as subs.
pub fn builtin_operators() -> impl Iterator<Item = (&'static str, NativeFn)> {
    OPERATORS.iter().map(|operator| (operator.name, operator.builtin))
}

/// `mmd.pasm`
pub fn mmd_include_file() -> String {
    let names = OPERATORS.iter().map(|operator| operator.constant).chain(["USER_FIRST"]);
    names.enumerate().map(|(number, name)| format!(".macro_const MMD_{name} {number}\n")).collect()
}

impl Operator {
    pub fn binary(op: BinaryOp, to: Destination) -> Operator {
        Operator(op as usize * 2 + usize::from(to == Destination::InPlace))
    }

    pub fn equality(by: Comparison) -> Operator {
        Operator(OPERATORS.len() - 6 + by as usize)
    }

    pub fn ordering(by: Comparison) -> Operator {
        Operator(OPERATORS.len() - 3 + by as usize)
    }

    fn numbered(number: i64) -> Res<Operator> {
        let index = usize::try_from(number).ok().filter(|&index| index < OPERATORS.len());
        index
            .map(Operator)
            .ok_or_else(|| error(ErrorType::OutOfBounds, format!("no MMD function has the number {number}")))
    }

    pub fn slot(self) -> Slot {
        OPERATORS[self.0].slot
    }

    /// The variant of the vtable function for a native right operand, where there is one.
    pub fn slot_for(self, right: Kind) -> Slot {
        let (general, suffix) = (self.slot(), ["_int", "_float", "_str", ""][right as usize]);
        let mut variants = Slot::ALL[general as usize..].iter().take(3).copied();
        variants.find(|slot| slot.name().strip_prefix(general.name()) == Some(suffix)).unwrap_or(general)
    }
}

/// What a program has defined for each operator. It is empty until it defines anything.
#[derive(Default)]
pub struct Overloads(Vec<Overload>);

#[derive(Clone, Default)]
struct Overload {
    /// Subs for exact pairs of type numbers.
    registered: foldhash::HashMap<[i64; 2], Pmc>,
    /// Null or a MultiSub: the candidates that name a type or class, and all of them.
    specific: Pmc,
    all: Pmc,
}

const REGISTRATION_BYTES: usize = size_of::<([i64; 2], Pmc)>();

impl Trace for Overloads {
    fn trace(&self, tracer: &mut Tracer) {
        for overload in &self.0 {
            tracer.visit_all(&[overload.specific, overload.all]);
            tracer.count_owned(overload.registered.capacity() * REGISTRATION_BYTES);
            tracer.visit_all(overload.registered.values());
        }
    }
}

impl Vm {
    /// Whether the program has defined any operator. Until it does, ops need not ask which.
    #[inline(always)]
    pub(crate) fn has_operator_overloads(&self) -> bool {
        self.operators_redefined
    }

    fn edit_overload(&mut self, operator: Operator) -> &mut Overload {
        self.invalidate_caches();
        self.operators_redefined = true;
        let overloads = &mut self.types.objects.operators.0;
        overloads.resize(OPERATORS.len(), Overload::default());
        &mut overloads[operator.0]
    }

    /// Lets a `:multi` sub implement the operator that it is named after, if any.
    pub(crate) fn offer_as_operator(&mut self, name: Str, sub: Pmc) -> Res<()> {
        let Some(index) = OPERATORS.iter().position(|operator| name.is(operator.name)) else { return Ok(()) };
        let code = self.heap.body::<Sub>(sub)?.code;
        let names_a_type =
            code.definition().multi.iter().flatten().any(|of| matches!(of, MultiType::Named(_)));
        let Overload { mut specific, mut all, .. } = *self.edit_overload(Operator(index));
        all = self.with_candidate(all, sub)?;
        if names_a_type {
            specific = self.with_candidate(specific, sub)?;
        }
        let overload = self.edit_overload(Operator(index));
        (overload.specific, overload.all) = (specific, all);
        Ok(())
    }

    pub(crate) fn register_operator(&mut self, number: i64, left: i64, right: i64, sub: Pmc) -> Res<()> {
        let registered = &mut self.edit_overload(Operator::numbered(number)?).registered;
        if registered.insert([left, right], sub).is_none() {
            self.heap.charge_as_old(REGISTRATION_BYTES);
        }
        Ok(())
    }

    /// What `mmdvtfind` gives: the registered sub, or else the built-in operator.
    pub(crate) fn registered_operator(&mut self, number: i64, left: i64, right: i64) -> Res<Pmc> {
        let operator = Operator::numbered(number)?;
        let Description { name, builtin: function, .. } = OPERATORS[operator.0];
        match self.registered_for(operator, [left, right]) {
            Some(sub) => Ok(sub),
            None if self.type_numbered(left).is_some() => {
                Ok(self.heap.new_boxed(Type::Nci, NativeSub { name, function }))
            }
            None => fail(
                ErrorType::SystemExit,
                format!("MMD function {name} not found for types ({left}, {right})"),
            ),
        }
    }

    fn registered_for(&self, operator: Operator, types: [i64; 2]) -> Option<Pmc> {
        let registered = &self.types.objects.operators.0.get(operator.0)?.registered;
        registered.get(&types).copied()
    }

    /// The sub that the program has defined for these operands.
    #[inline(always)]
    fn overload_for(&mut self, operator: Operator, left: Pmc, right: Value) -> Res<Option<Pmc>> {
        if self.has_operator_overloads() { self.search_overloads(operator, left, right) } else { Ok(None) }
    }

    fn search_overloads(&mut self, operator: Operator, left: Pmc, right: Value) -> Res<Option<Pmc>> {
        let Some(overload) = self.types.objects.operators.0.get(operator.0).filter(|_| !left.is_null())
        else {
            return Ok(None);
        };
        // A candidate that fits anything does not displace the arithmetic of a built-in type.
        let is_bare =
            matches!(left.pmc_type(), Type::Object | Type::Delegate) && self.builtin_within(left).is_none();
        let candidates = if is_bare { overload.all } else { overload.specific };
        if !overload.registered.is_empty() {
            let right = match right {
                Value::Pmc(pmc) => self.type_number_of(pmc)?,
                native => DataType::Intval as i64 + native.kind() as i64,
            };
            let types = [self.type_number_of(left)?, right];
            if let Some(sub) = self.registered_for(operator, types) {
                return Ok(Some(sub));
            }
        }
        candidates.non_null().map_or(Ok(None), |multi| self.best_candidate(multi, &[left.into(), right]))
    }

    /// Applies the program's own definition of an operator, if it has one for these operands.
    #[inline]
    pub(crate) fn overloaded_binary(
        &mut self,
        left: Pmc,
        op: BinaryOp,
        right: Value,
        to: Destination,
    ) -> Res<Option<Pmc>> {
        let Some(sub) = self.overload_for(Operator::binary(op, to), left, right)? else { return Ok(None) };
        let found = Override { sub, object: left, is_last_act: self.take_last_act(left) };
        self.call_operator(found, Some(right), to).map(Some)
    }

    /// As `overloaded_binary`, for a test.
    #[inline]
    pub(crate) fn overloaded_test(
        &mut self,
        operator: Operator,
        left: Pmc,
        right: Value,
    ) -> Res<Option<i64>> {
        let Some(sub) = self.overload_for(operator, left, right)? else { return Ok(None) };
        Override { sub, object: left, is_last_act: false }.call(self, &[right]).map(Some)
    }
}
