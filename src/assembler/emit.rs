//! Turns a linked program into a module: labels become addresses, and variables registers.

use conure_pbc::{Module, Operand, Register, Sub, Variable};

use super::allocate::Allocator;
use super::ir::{Program, Texts, Unit};

pub fn emit(program: Program, texts: Texts) -> Module {
    let Program { units, constants, libraries, type_maps } = program;
    let mut allocator = Allocator::default();
    let subs = units.into_iter().map(|unit| emit_sub(unit, &mut allocator)).collect();
    Module { strings: texts.into_vec(), constants, subs, libraries, type_maps, linked: Vec::new() }
}

fn emit_sub(mut unit: Unit, allocator: &mut Allocator) -> Sub {
    let allocation = allocator.allocate(&mut unit);
    let Unit { mut sub, labels, variables, .. } = unit;
    sub.variables.reserve_exact(variables.len());
    for ((variable, &number), &live) in variables.iter().zip(&allocation.numbers).zip(&allocation.spans) {
        if let Some(name) = variable.name.filter(|_| live.len > 0) {
            sub.variables.push(Variable { name, register: Register { kind: variable.kind, number }, live });
        }
    }
    let assign = |register: &mut Register| register.number = allocation.numbers[register.number as usize];
    let finish = |operand: &mut Operand| match operand {
        Operand::Register(register) => assign(register),
        // The verifier refuses a label that was never placed.
        Operand::Label(label) => *label = labels[*label as usize].unwrap_or(u32::MAX),
        _ => {}
    };
    sub.operands.iter_mut().for_each(finish);
    sub.items.iter_mut().flat_map(|item| item.name.iter_mut().chain([&mut item.value])).for_each(finish);
    sub.lexicals.iter_mut().for_each(|(_, register)| assign(register));
    sub.registers = allocation.counts;
    sub
}
