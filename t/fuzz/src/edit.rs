//! Edits that keep a module readable.

use conure_pbc::*;
use fastrand::Rng;

const EDGES: [i64; 9] = [0, 1, -1, 255, 1 << 16, 1 << 31, 1 << 32, i64::MAX, i64::MIN];

pub fn edit_bytecode(file: &[u8], rng: &mut Rng) -> Option<Vec<u8>> {
    let mut module = crate::seal::module(file)?;
    (0..rng.usize(1..4)).try_for_each(|_| edit(&mut module, rng))?;
    Some(write(&module))
}

fn any<'a, T>(members: &'a mut [T], rng: &mut Rng) -> Option<&'a mut T> {
    rng.choice(members)
}

fn edit(module: &mut Module, rng: &mut Rng) -> Option<()> {
    let string = StrId(rng.choice(0..module.strings.len() as u32)?);
    let other_sub = SubId(rng.choice(0..module.subs.len() as u32)?);
    let constants = module.constants.len() as u32;
    let sub = any(&mut module.subs, rng)?;
    let shape = Shape::Value(*rng.choice(Kind::ALL)?);
    let value = operand(sub, shape, string, constants, rng)?;
    let register = Register { kind: *rng.choice(Kind::ALL)?, number: rng.u32(..2) };
    match rng.u8(..20) {
        0..6 => {
            let op = *rng.choice(Op::ALL)?;
            let params = rng.choice(op.forms())?.params().iter();
            let operands: Option<Vec<_>> =
                params.map(|param| operand(sub, param.shape, string, constants, rng)).collect();
            let instruction = any(&mut sub.code, rng)?;
            (instruction.op, instruction.operands) = (op, Span::append(&mut sub.operands, operands?));
        }
        6 => {
            let (one, other) = (rng.choice(0..sub.code.len())?, rng.choice(0..sub.code.len())?);
            sub.code.swap(one, other);
        }
        7 | 8 => {
            let at = rng.choice(0..sub.operands.len())?;
            sub.operands[at] = operand(sub, sub.operands[at].shape(), string, constants, rng)?;
        }
        9 => any(&mut sub.items, rng)?.value = value,
        10 => any(&mut sub.items, rng)?.flags ^= ItemFlags::from_bits_truncate(1 << rng.u8(..10)),
        11 => any(&mut sub.items, rng)?.name = rng.bool().then_some(Operand::Str(string)),
        12 => sub.flags ^= SubFlags::from_bits_truncate(1 << rng.u8(..9)),
        13 => sub.outer = rng.choice([None, Some(Outer::Local(other_sub)), Some(Outer::Running(string))])?,
        14 => sub.lexicals.push((string, register)),
        15 => sub.params = rng.bool().then_some(span(sub, rng)),
        16 => {
            let names = [&mut sub.lexid, &mut sub.entry_name, &mut sub.method_name, &mut sub.vtable];
            *rng.choice(names)? = Some(string);
        }
        17 => sub.multi = Some(vec![MultiType::Named(vec![string; rng.usize(..3)]); rng.usize(..3)]),
        18 => {
            let text = any(&mut module.strings, rng)?;
            (text.charset, text.encoding) = (*rng.choice(Charset::ALL)?, *rng.choice(Encoding::ALL)?);
        }
        _ => {
            let parts = span(sub, rng);
            let key = Constant::Key(sub.list(parts).to_vec());
            let parsed = Constant::Parsed(*rng.choice(Type::ALL)?, string);
            *any(&mut module.constants, rng)? = rng.choice([key, parsed, Constant::Sub(other_sub)])?;
        }
    }
    Some(())
}

/// A copy of some of the sub's items.
fn span(sub: &mut Sub, rng: &mut Rng) -> Span {
    let start = rng.usize(..=sub.items.len());
    let copy: Vec<Item> = sub.items[start..].iter().take(rng.usize(..5)).copied().collect();
    Span::append(&mut sub.items, copy)
}

fn operand(sub: &mut Sub, shape: Shape, string: StrId, constants: u32, rng: &mut Rng) -> Option<Operand> {
    let is_constant = rng.u8(..4) == 0;
    Some(match shape {
        Shape::Any => operand(sub, Shape::Value(*rng.choice(Kind::ALL)?), string, constants, rng)?,
        Shape::Value(Kind::Int) if is_constant => Operand::Int(rng.choice(EDGES)?),
        Shape::Value(Kind::Num) if is_constant => Operand::Num(f64::from_bits(rng.u64(..))),
        Shape::Value(Kind::Str) if is_constant => Operand::Str(string),
        Shape::Value(Kind::Pmc) if is_constant && constants > 0 => {
            Operand::Pmc(ConstId(rng.u32(..constants)))
        }
        Shape::Value(kind) => {
            let count = &mut sub.registers[kind as usize];
            *count = (*count).max(1);
            Operand::Register(Register { kind, number: rng.u32(..*count) })
        }
        Shape::Label => Operand::Label(rng.choice(0..sub.code.len() as u32)?),
        Shape::Key => Operand::Key(span(sub, rng)),
        Shape::Args => Operand::Args(span(sub, rng)),
        Shape::Targets => Operand::Targets(span(sub, rng)),
    })
}
