//! Fits operands to a form of their op, by way of the short spellings and conversions that PIR allows.

use conure_pbc::{Access, Form, Kind, Op, Operand, Param, Register, Shape};
use smallvec::SmallVec;

use super::Unit;

type Operands = SmallVec<[Operand; 6]>;

/// Why operands do not fit an op.
#[derive(Debug)]
pub enum Misfit {
    NoForm,
    /// The operand with this index is a constant, and would be written to.
    Constant(usize),
}

impl Unit {
    /// Adds the instructions that carry out an op on these operands.
    pub fn select(&mut self, op: Op, operands: &[Operand]) -> Result<(), Misfit> {
        if let [target, source, value] = *operands
            && target == source
            && target.kind() == Some(Kind::Pmc)
            && allocating_twin(op).is_some()
            && op.form_of(&[target, value]).is_some()
        {
            self.push(op, &[target, value]);
            return Ok(());
        }
        if let Some(form) = op.form_of(operands) {
            return self.push_checked(op, form, operands);
        }
        let (op, operands) = self.respell(op, operands);
        match op.forms().iter().find(|form| fits_promoted(form, &operands)) {
            Some(form) => self.push_promoted(op, form, operands),
            None if BUILTINS.contains(&op) => self.convert_pmcs(op, operands),
            None => self.truncate_constant_result(op, operands),
        }
    }

    fn push_checked(&mut self, op: Op, form: &Form, operands: &[Operand]) -> Result<(), Misfit> {
        let constant_target = |(param, operand): (&Param, &Operand)| {
            param.needs_register() && !matches!(operand, Operand::Register(_))
        };
        match form.params().iter().zip(operands).position(constant_target) {
            Some(index) => return Err(Misfit::Constant(index)),
            None => self.push(op, operands),
        }
        Ok(())
    }

    /// The op and operands that a spelling with no form of its own stands for.
    fn respell(&self, op: Op, operands: &[Operand]) -> (Op, Operands) {
        use Op::*;
        let is = |operand: Operand, kind| operand.kind() == Some(kind);
        let index = |key| match self.sub.list(key) {
            [only] if only.flags.is_empty() => Some(only.value),
            _ => None,
        };
        let spelt = |op, operands: &[Operand]| (op, Operands::from_slice(operands));
        match (op, operands) {
            (Set, &[to, from, Operand::Key(key)])
                if let Some(index) = index(key).filter(|_| is(from, Kind::Str)) =>
            {
                spelt(Substr, &[to, from, index, Operand::Int(1)])
            }
            (Set, &[to, Operand::Key(key), from])
                if let Some(index) = index(key).filter(|_| is(to, Kind::Str)) =>
            {
                spelt(Substr, &[to, index, Operand::Int(1), from])
            }
            (
                Add | Sub | Mul | Div | Fdiv | Mod | Cmod | Pow | Band | Bor | Bxor | Shl | Shr | Lsr | Bands
                | Bors | Bxors | Concat | Repeat | And | Or | Xor | NAnd | NOr | NXor,
                &[target, value],
            ) => spelt(op, &[target, target, value]),
            (Abs | Neg | Not | Bnot | Bnots | Ceil | Floor, &[target]) => spelt(op, &[target, target]),
            (_, [_, _]) if let Some(&(plain, _)) = ALLOCATING.iter().find(|pair| pair.1 == op) => {
                spelt(plain, operands)
            }
            (EqStr | EqNum, _) => spelt(Eq, operands),
            (NeStr | NeNum, _) => spelt(Ne, operands),
            (LtStr | LtNum, _) => spelt(Lt, operands),
            (LeStr | LeNum, _) => spelt(Le, operands),
            (GtStr | GtNum, _) => spelt(Gt, operands),
            (GeStr | GeNum, _) => spelt(Ge, operands),
            (CmpStr | CmpNum, _) => spelt(Cmp, operands),
            // Only the first operand of a comparison dispatches, so a PMC goes there.
            (Eq | Ne | Lt | Le | Gt | Ge, &[left, right, label]) if is(right, Kind::Pmc) => {
                spelt(mirrored(op), &[right, left, label])
            }
            (Iseq | Isne | Islt | Isle | Isgt | Isge, &[result, left, right]) if is(right, Kind::Pmc) => {
                spelt(mirrored(op), &[result, right, left])
            }
            _ => spelt(op, operands),
        }
    }

    fn push_promoted(&mut self, op: Op, form: &Form, mut operands: Operands) -> Result<(), Misfit> {
        for (operand, param) in operands.iter_mut().zip(form.params()) {
            *operand = match *operand {
                fitting if param.shape.accepts(fitting.shape()) => fitting,
                Operand::Int(value) => Operand::Num(value as f64),
                register => {
                    let promoted = self.temporary(Kind::Num);
                    self.push(Op::Set, &[promoted, register]);
                    promoted
                }
            };
        }
        self.push_checked(op, form, &operands)
    }

    /// Passes PMCs where a builtin takes native values, as a call would.
    fn convert_pmcs(&mut self, op: Op, mut operands: Operands) -> Result<(), Misfit> {
        let fits = |(param, operand): (&Param, &Operand)| {
            param.shape.accepts(operand.shape())
                || matches!(operand, Operand::Register(Register { kind: Kind::Pmc, .. }))
        };
        let takes = |form: &&Form| {
            form.params().len() == operands.len() && form.params().iter().zip(&operands).all(fits)
        };
        let form = op.forms().iter().find(takes).ok_or(Misfit::NoForm)?;
        let mut results = Vec::new();
        for (operand, param) in operands.iter_mut().zip(form.params()) {
            if let Shape::Value(kind @ (Kind::Int | Kind::Num | Kind::Str)) = param.shape
                && operand.kind() == Some(Kind::Pmc)
            {
                let pmc = std::mem::replace(operand, self.temporary(kind));
                match param.access {
                    Access::Write => results.push((Op::Box, [pmc, *operand])),
                    _ => self.push(Op::Set, &[*operand, pmc]),
                }
                results.extend((param.access == Access::Update).then_some((Op::Set, [pmc, *operand])));
            }
        }
        self.push_checked(op, form, &operands)?;
        results.iter().for_each(|(op, operands)| self.push(*op, operands));
        Ok(())
    }

    /// An int may take the result of arithmetic on num constants, as in `$I0 = 1.5 + 2`.
    fn truncate_constant_result(&mut self, op: Op, mut operands: Operands) -> Result<(), Misfit> {
        let [target @ Operand::Register(_), ref sources @ ..] = operands[..] else {
            return Err(Misfit::NoForm);
        };
        let numbers = sources.iter().all(|source| matches!(source, Operand::Int(_) | Operand::Num(_)));
        if target.kind() != Some(Kind::Int) || !numbers || allocating_twin(op).is_none() {
            return Err(Misfit::NoForm);
        }
        let result = self.temporary(Kind::Num);
        operands[0] = result;
        let form = op.forms().iter().find(|form| fits_promoted(form, &operands)).ok_or(Misfit::NoForm)?;
        self.push_promoted(op, form, operands)?;
        self.push(Op::Set, &[target, result]);
        Ok(())
    }
}

/// Whether the operands fit once the ints that are read as nums have been converted.
fn fits_promoted(form: &Form, operands: &[Operand]) -> bool {
    let fits = |(param, operand): (&Param, &Operand)| {
        param.shape.accepts(operand.shape())
            || (param.shape == Shape::Value(Kind::Num)
                && operand.kind() == Some(Kind::Int)
                && !param.needs_register())
    };
    form.params().len() == operands.len() && form.params().iter().zip(operands).all(fits)
}

fn mirrored(comparison: Op) -> Op {
    const PAIRS: [[Op; 2]; 4] =
        [[Op::Lt, Op::Gt], [Op::Le, Op::Ge], [Op::Islt, Op::Isgt], [Op::Isle, Op::Isge]];
    let pair = PAIRS.iter().find(|pair| pair.contains(&comparison));
    pair.map_or(comparison, |pair| pair[usize::from(pair[0] == comparison)])
}

/// The ops that Parrot carries out by calling a method, and that therefore convert their operands.
#[rustfmt::skip]
const BUILTINS: [Op; 34] = [
    Op::Acos, Op::Asec, Op::Asin, Op::Atan, Op::Cos, Op::Cosh, Op::Exp, Op::Ln, Op::Log10, Op::Log2, Op::Sec,
    Op::Sech, Op::Sin, Op::Sinh, Op::Sqrt, Op::Tan, Op::Tanh,
    Op::Index, Op::IsInteger, Op::Reverse, Op::Trans, Op::Open, Op::Puts, Op::Say,
    Op::Chdir, Op::Chroot, Op::Cwd, Op::Link, Op::Lstat, Op::Mkdir, Op::Rename, Op::Rm, Op::Symlink, Op::Umask,
];

/// Each op that writes into an existing PMC, and the op that makes a new one instead.
#[rustfmt::skip]
const ALLOCATING: [(Op, Op); 24] = [
    (Op::Add, Op::NAdd), (Op::Sub, Op::NSub), (Op::Mul, Op::NMul), (Op::Div, Op::NDiv),
    (Op::Fdiv, Op::NFdiv), (Op::Mod, Op::NMod), (Op::Cmod, Op::NCmod), (Op::Pow, Op::NPow),
    (Op::Band, Op::NBand), (Op::Bor, Op::NBor), (Op::Bxor, Op::NBxor), (Op::Shl, Op::NShl),
    (Op::Shr, Op::NShr), (Op::Lsr, Op::NLsr), (Op::Bands, Op::NBands), (Op::Bors, Op::NBors),
    (Op::Bxors, Op::NBxors), (Op::Concat, Op::NConcat), (Op::Repeat, Op::NRepeat), (Op::Abs, Op::NAbs),
    (Op::Neg, Op::NNeg), (Op::Not, Op::NNot), (Op::Bnot, Op::NBnot), (Op::Bnots, Op::NBnots),
];

/// The `n_` op that does the work of `op` into a new PMC.
pub fn allocating_twin(op: Op) -> Option<Op> {
    ALLOCATING.iter().find(|pair| pair.0 == op).map(|pair| pair.1)
}
