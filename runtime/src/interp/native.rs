//! Short cuts for ints, nums, moves and branches.

use conure_pbc::Op;

use super::Shortcuts;
use super::shortcut::Group;
use crate::Vm;
use crate::code::{Operands, Place, Register};
use crate::heap::{Pmc, Str};
use crate::ops::number::{self, Ordered};
use crate::ops::{Branch, Label, machine};

/// Adds short cuts that depend on their operands alone.
macro_rules! pure {
    ($group:ident; $($op:ident |$($name:ident: $type:ty),*| $body:expr;)*) => {
        $($group.inline(Op::$op, |_: &mut Vm, _: Operands, $($name: $type),*| $body);)*
    };
}
pub(super) use pure;

/// The outcome of a short cut that works through a register and always succeeds.
#[inline(always)]
pub fn done(work: impl FnOnce()) -> Option<()> {
    work();
    Some(())
}

pub fn register(shortcuts: &mut Shortcuts) {
    let mut group = shortcuts.plain();
    pure! { group;
        Set |a: i64| Some(a);
        Set |a: f64| Some(a);
        Set |a: Pmc| Some(a);
        Set |a: i64| Some(a as f64);
        Set |a: f64| Some(a as i64);
        Null |a: Place| done(|| a.clear());

        Branch |to: Label| Some(to.0);
        If |a: i64| Some(Branch(a != 0));
        If |a: f64| Some(Branch(a != 0.0));
        Unless |a: i64| Some(Branch(a == 0));
        Unless |a: f64| Some(Branch(a == 0.0));
        IfNull |a: Pmc| Some(Branch(a.is_null()));
        IfNull |a: Str| Some(Branch(a.is_null()));
        UnlessNull |a: Pmc| Some(Branch(!a.is_null()));
        UnlessNull |a: Str| Some(Branch(!a.is_null()));
        Isnull |a: Pmc| Some(a.is_null());

        Add |a: i64, b: i64| Some(a.wrapping_add(b));
        Sub |a: i64, b: i64| Some(a.wrapping_sub(b));
        Mul |a: i64, b: i64| Some(a.wrapping_mul(b));
        Div |a: i64, b: i64| a.checked_div(b);
        Fdiv |a: i64, b: i64| (b > 0).then(|| a.div_euclid(b));
        Mod |a: i64, b: i64| (b > 0).then(|| a.rem_euclid(b));
        Cmod |a: i64, b: i64| a.checked_rem(b);
        Inc |a: Register<i64>| done(|| a.set(a.get().wrapping_add(1)));
        Dec |a: Register<i64>| done(|| a.set(a.get().wrapping_sub(1)));
        Neg |a: i64| Some(a.wrapping_neg());
        Abs |a: i64| Some(a.wrapping_abs());
        Band |a: i64, b: i64| Some(a & b);
        Bor |a: i64, b: i64| Some(a | b);
        Bxor |a: i64, b: i64| Some(a ^ b);
        Bnot |a: i64| Some(!a);
        Not |a: i64| Some(a == 0);
        Shl |a: i64, b: i64| Some(number::shift_left(a, b));
        Shr |a: i64, b: i64| Some(number::shift_right(a, b));
        Lsr |a: i64, b: i64| Some(number::shift_right_logically(a, b));
        Add32 |a: i64, b: i64| Some(i64::from(a.wrapping_add(b) as i32));
        Sub32 |a: i64, b: i64| Some(i64::from(a.wrapping_sub(b) as i32));
        Mul32 |a: i64, b: i64| Some(i64::from(a.wrapping_mul(b) as i32));
        SignExtend |a: i64, width: i64| Some(machine::sign_extend(a, width));
        Udiv |a: i64, b: i64| Some((a as u64).checked_div(b as u64)? as i64);
        Umod |a: i64, b: i64| Some((a as u64).checked_rem(b as u64)? as i64);
        Ucmp |a: i64, b: i64| Some((a as u64).cmp(&(b as u64)) as i64);

        QuietDiv |a: f64, b: f64| Some(a / b);
        Add |a: f64, b: f64| Some(a + b);
        Sub |a: f64, b: f64| Some(a - b);
        Mul |a: f64, b: f64| Some(a * b);
        Div |a: f64, b: f64| (b != 0.0).then_some(a / b);
        Inc |a: Register<f64>| done(|| a.set(a.get() + 1.0));
        Neg |a: f64| Some(-a);
        Abs |a: f64| Some(a.abs());
        Sqrt |a: f64| Some(a.sqrt());
    }
    register_comparisons::<i64>(&mut group);
    register_comparisons::<f64>(&mut group);
}

fn register_comparisons<T: Ordered + PartialOrd>(group: &mut Group<false>) {
    pure! { group;
        Eq |a: T, b: T| Some(Branch(a == b));
        Ne |a: T, b: T| Some(Branch(a != b));
        Lt |a: T, b: T| Some(Branch(a < b));
        Le |a: T, b: T| Some(Branch(a <= b));
        Gt |a: T, b: T| Some(Branch(a > b));
        Ge |a: T, b: T| Some(Branch(a >= b));
        Iseq |a: T, b: T| Some(a == b);
        Isne |a: T, b: T| Some(a != b);
        Islt |a: T, b: T| Some(a < b);
        Isle |a: T, b: T| Some(a <= b);
        Isgt |a: T, b: T| Some(a > b);
        Isge |a: T, b: T| Some(a >= b);
    }
}
