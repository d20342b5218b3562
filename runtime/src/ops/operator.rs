//! Arithmetic, logic and comparison on PMCs.

use std::cmp::Ordering;

use conure_pbc::{Op, Type};

use super::{Branch, Registry};
use crate::Vm;
use crate::code::Register;
use crate::error::Res;
use crate::heap::{Pmc, Str};
use crate::pmc::object::Operator;
use crate::pmc::operator::{BinaryOp, Comparison, Destination, UnaryOp};
use crate::pmc::scalar;
use crate::value::Value;

pub fn register(ops: &mut Registry) {
    register_operators(ops);
    register_logic(ops);
    register_comparisons(ops);
    register_identity(ops);
    register_functions(ops);
}

fn register_operators(ops: &mut Registry) {
    /// The three forms of each op: in place, into a destination, and into a new PMC.
    macro_rules! operators {
        ($apply:ident $operands:tt: $($op:ident $into_new:ident $operator:expr,)*) => {
            $(operators!(@one $apply $operands $op $into_new $operator);)*
        };
        (@one $apply:ident ($($right:ident)?) $op:ident $into_new:ident $operator:expr) => {
            ops.add(Op::$op, |vm: &mut Vm, left: Pmc $(, $right: Value)?| {
                $apply(vm, $operator, left, $($right,)? Destination::InPlace).map(drop)
            });
            ops.add(Op::$op, |vm: &mut Vm, out: Register<Pmc>, left: Pmc $(, $right: Value)?| {
                let destination = Destination::Into(out.get());
                $apply(vm, $operator, left, $($right,)? destination).map(|result| out.set(result))
            });
            ops.add(Op::$into_new, |vm: &mut Vm, left: Pmc $(, $right: Value)?| {
                $apply(vm, $operator, left, $($right,)? Destination::New)
            });
        };
    }
    operators! { binary(right):
        Add NAdd BinaryOp::Add,
        Sub NSub BinaryOp::Subtract,
        Mul NMul BinaryOp::Multiply,
        Div NDiv BinaryOp::Divide,
        Fdiv NFdiv BinaryOp::FloorDivide,
        Mod NMod BinaryOp::Modulus,
        Cmod NCmod BinaryOp::CModulus,
        Pow NPow BinaryOp::Pow,
        Bor NBor BinaryOp::BitwiseOr,
        Band NBand BinaryOp::BitwiseAnd,
        Bxor NBxor BinaryOp::BitwiseXor,
        Shl NShl BinaryOp::BitwiseShl,
        Shr NShr BinaryOp::BitwiseShr,
        Lsr NLsr BinaryOp::BitwiseLsr,
        Bors NBors BinaryOp::BitwiseOrs,
        Bands NBands BinaryOp::BitwiseAnds,
        Bxors NBxors BinaryOp::BitwiseXors,
        Concat NConcat BinaryOp::Concatenate,
        Repeat NRepeat BinaryOp::Repeat,
    }
    operators! { unary():
        Abs NAbs UnaryOp::Absolute,
        Neg NNeg UnaryOp::Neg,
        Bnot NBnot UnaryOp::BitwiseNot,
        Bnots NBnots UnaryOp::BitwiseNots,
        Not NNot UnaryOp::LogicalNot,
    }
    ops.add(Op::Inc, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.increment(vm)));
    ops.add(Op::Dec, |vm: &mut Vm, pmc: Pmc| vm.last_act(pmc, |vm| pmc.decrement(vm)));
}

#[inline(never)]
fn binary(vm: &mut Vm, op: BinaryOp, left: Pmc, right: Value, destination: Destination) -> Res<Pmc> {
    vm.last_act(left, |vm| match vm.overloaded_binary(left, op, right, destination)? {
        Some(result) => Ok(result),
        None => left.binary(vm, op, right, destination),
    })
}

#[inline(never)]
fn unary(vm: &mut Vm, op: UnaryOp, pmc: Pmc, destination: Destination) -> Res<Pmc> {
    vm.last_act(pmc, |vm| pmc.unary(vm, op, destination))
}

fn register_logic(ops: &mut Registry) {
    for (and, or, xor) in [(Op::And, Op::Or, Op::Xor), (Op::NAnd, Op::NOr, Op::NXor)] {
        ops.add(and, |vm: &mut Vm, a: Pmc, b: Pmc| Ok(if a.get_bool(vm)? { b } else { a }));
        ops.add(or, |vm: &mut Vm, a: Pmc, b: Pmc| Ok(if a.get_bool(vm)? { a } else { b }));
        ops.add(xor, |vm: &mut Vm, a: Pmc, b: Pmc| match (a.get_bool(vm)?, b.get_bool(vm)?) {
            (true, false) => Ok(a),
            (false, true) => Ok(b),
            _ => scalar::false_like(vm, a),
        });
    }
    ops.add(Op::Istrue, |vm: &mut Vm, pmc: Pmc| pmc.get_bool(vm));
    ops.add(Op::Isfalse, |vm: &mut Vm, pmc: Pmc| Ok(!pmc.get_bool(vm)?));
}

fn register_comparisons(ops: &mut Registry) {
    macro_rules! relations {
        ($($natural:ident $textual:ident $numeric:ident $test:ident $holds:expr,)*) => {$(
            relations!(@branch $natural Natural $holds);
            relations!(@branch $textual Textual $holds);
            relations!(@branch $numeric Numeric $holds);
            ops.add(Op::$test, |vm: &mut Vm, a: Pmc, b: Value| $holds(vm, a, b, Comparison::Natural));
        )*};
        (@branch $op:ident $by:ident $holds:expr) => {
            ops.add(Op::$op, |vm: &mut Vm, a: Pmc, b: Value| $holds(vm, a, b, Comparison::$by).map(Branch))
        };
    }
    relations! {
        Eq EqStr EqNum Iseq equal,
        Ne NeStr NeNum Isne |vm, a, b, by| equal(vm, a, b, by).map(|equal| !equal),
        Lt LtStr LtNum Islt ordered(Ordering::is_lt),
        Le LeStr LeNum Isle ordered(Ordering::is_le),
        Gt GtStr GtNum Isgt ordered(Ordering::is_gt),
        Ge GeStr GeNum Isge ordered(Ordering::is_ge),
    }
    ops.add(Op::Cmp, |vm: &mut Vm, a: Pmc, b: Value| sign(vm, a, b, Comparison::Natural));
    ops.add(Op::CmpStr, |vm: &mut Vm, a: Pmc, b: Value| sign(vm, a, b, Comparison::Textual));
    ops.add(Op::CmpNum, |vm: &mut Vm, a: Pmc, b: Value| sign(vm, a, b, Comparison::Numeric));
}

/// Against a native num or string, any PMC is converted to one; its type is not asked.
#[inline(never)]
fn equal(vm: &mut Vm, left: Pmc, right: Value, by: Comparison) -> Res<bool> {
    match right {
        Value::Num(num) => Ok(left.get_number(vm)? == num),
        Value::Str(text) => Ok(scalar::text_of(vm, left.into())?.view() == text.view()),
        _ => match vm.overloaded_test(Operator::equality(by), left, right)? {
            Some(answer) => Ok(answer != 0),
            None => left.is_equal(vm, right, by),
        },
    }
}

#[inline(never)]
fn order(vm: &mut Vm, left: Pmc, right: Value, by: Comparison) -> Res<Option<Ordering>> {
    match right {
        Value::Num(num) => Ok(left.get_number(vm)?.partial_cmp(&num)),
        Value::Str(text) => Ok(scalar::text_of(vm, left.into())?.view().partial_cmp(&text.view())),
        _ => match vm.overloaded_test(Operator::ordering(by), left, right)? {
            Some(answer) => Ok(Some(answer.cmp(&0))),
            None => left.compare(vm, right, by),
        },
    }
}

fn ordered(holds: fn(Ordering) -> bool) -> impl Fn(&mut Vm, Pmc, Value, Comparison) -> Res<bool> {
    move |vm, left, right, by| Ok(order(vm, left, right, by)?.is_some_and(holds))
}

fn sign(vm: &mut Vm, left: Pmc, right: Value, by: Comparison) -> Res<i64> {
    // A program's own comparison may give any number.
    if let Some(answer) = vm.overloaded_test(Operator::ordering(by), left, right)? {
        return Ok(answer);
    }
    Ok(order(vm, left, right, by)?.map_or(0, |order| order as i64))
}

fn register_identity(ops: &mut Registry) {
    macro_rules! identity {
        ($($handle:ty),*) => {$(
            ops.add(Op::EqAddr, |a: $handle, b: $handle| Branch(a == b));
            ops.add(Op::NeAddr, |a: $handle, b: $handle| Branch(a != b));
            ops.add(Op::Issame, |a: $handle, b: $handle| a == b);
            ops.add(Op::Isntsame, |a: $handle, b: $handle| a != b);
            ops.add(Op::Isnull, <$handle>::is_null);
        )*};
    }
    identity!(Pmc, Str);
}

fn register_functions(ops: &mut Registry) {
    macro_rules! functions {
        ($($op:ident)*) => {
            $(ops.add(Op::$op, |vm: &mut Vm, pmc: Pmc| call_function(vm, Op::$op, pmc, None));)*
        };
    }
    functions!(Sqrt Exp Ln Log10 Log2 Sin Cos Tan Sec Asin Acos Atan Asec Sinh Cosh Tanh Sech);
    ops.add(Op::Atan2, |vm: &mut Vm, y: Pmc, x: Pmc| call_function(vm, Op::Atan2, y, Some(x)));
}

/// Calls the PMC's method of the op's name, or Float's if it has none.
fn call_function(vm: &mut Vm, op: Op, pmc: Pmc, argument: Option<Pmc>) -> Res<Pmc> {
    let name = vm.heap.str_from(op.name());
    let method = match pmc.find_method(vm, name)?.non_null() {
        Some(own) => own,
        None => vm.find_builtin_method(Type::Float, name)?,
    };
    let args = [pmc, argument.unwrap_or_default()].map(Value::Pmc);
    vm.call(method, &args[..1 + usize::from(argument.is_some())])?.unwrap_or_default().to_pmc(vm)
}
