//! The verifier. The runtime reads registers and follows labels unchecked, and relies on this.

use crate::*;

/// The most registers of one kind that a sub may have.
pub const MAX_REGISTERS: u32 = 1 << 22;

/// The most that [`Sub::size`] may be. With [`MAX_REGISTERS`], it keeps every offset in the executed form within 32 bits.
pub const MAX_SUB_SIZE: usize = 1 << 24;

/// A sub may have this many registers of a kind without naming them, as one that uses only `I1023` does.
pub const DIRECT_REGISTERS: u32 = 1024;

const KEY_FLAGS: ItemFlags =
    ItemFlags::RANGE_START.union(ItemFlags::RANGE_END).union(ItemFlags::RANGE_UP_TO).union(ItemFlags::ALSO);

#[derive(Debug, thiserror::Error)]
#[error("invalid bytecode: {0}")]
pub struct VerifyError(String);

type Check = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Check {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// A module in which every index is in range, every instruction has a form of its op, control
/// cannot run off the end of a sub, and no sub is its own outer. The work of checking, listing or
/// translating a sub, and the size of its frame, are in proportion to its size in the file.
#[derive(Debug)]
pub struct Verified(Module);

impl std::ops::Deref for Verified {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.0
    }
}

impl Verified {
    pub fn into_inner(self) -> Module {
        self.0
    }
}

impl Module {
    pub fn verify(self) -> Result<Verified, VerifyError> {
        self.check_tables().map_err(|fault| VerifyError(fault.into()))?;
        for (index, sub) in self.subs.iter().enumerate() {
            self.check_header(sub).map_err(|fault| VerifyError(format!("sub {index}: {fault}")))?;
            for (pc, instruction) in sub.code.iter().enumerate() {
                self.check_instruction(sub, instruction).map_err(|fault| {
                    VerifyError(format!(
                        "sub '{}', pc {pc} ({}): {fault}",
                        self.text(sub.name),
                        instruction.op.name()
                    ))
                })?;
            }
        }
        self.check_nesting().map_err(|fault| VerifyError(fault.into()))?;
        Ok(Verified(self))
    }

    fn check_strings(&self, ids: impl IntoIterator<Item = StrId>) -> Check {
        require(ids.into_iter().all(|id| (id.0 as usize) < self.strings.len()), "no such string")
    }

    fn check_sub_id(&self, id: SubId) -> Check {
        require((id.0 as usize) < self.subs.len(), "no such sub")
    }

    fn check_tables(&self) -> Check {
        for text in &self.strings {
            let unicode = text.charset == Charset::Unicode;
            require(!unicode || str::from_utf8(&text.bytes).is_ok(), "malformed Unicode string")?;
            require(unicode != (text.encoding == Encoding::Fixed8), "an encoding does not suit its charset")?;
        }
        let is_module = |linked: &Linked| is_bytecode(&linked.bytecode);
        require(self.linked.iter().all(is_module), "a linked module is not bytecode")?;
        self.check_strings(self.libraries.iter().copied())?;
        self.check_strings(self.type_maps.iter().flat_map(|map| [map.hll, map.core, map.user]))?;
        self.constants.iter().try_for_each(|constant| match constant {
            Constant::Sub(id) => self.check_sub_id(*id),
            Constant::Parsed(_, text) => self.check_strings([*text]),
            Constant::Key(parts) => parts.iter().try_for_each(|part| match part.value {
                Operand::Int(_) | Operand::Num(_) | Operand::Str(_) => {
                    self.check_item(&Sub::default(), part, Shape::Key)
                }
                _ => Err("a constant key holds something other than a number or string"),
            }),
        })
    }

    fn check_header(&self, sub: &Sub) -> Check {
        self.check_strings([sub.name, sub.hll].into_iter().chain(sub.namespace.iter().copied()))?;
        self.check_strings([sub.lexid, sub.entry_name, sub.method_name, sub.vtable].into_iter().flatten())?;
        match sub.outer {
            Some(Outer::Local(id)) => self.check_sub_id(id)?,
            Some(Outer::Running(name)) => self.check_strings([name])?,
            None => {}
        }
        for multi_type in sub.multi.iter().flatten() {
            if let MultiType::Named(parts) = multi_type {
                self.check_strings(parts.iter().copied())?;
            }
        }
        check_sizes(sub)?;
        let is_within = |live: Span| u64::from(live.start) + u64::from(live.len) <= sub.code.len() as u64;
        require(
            sub.variables.iter().all(|variable| is_within(variable.live)),
            "a variable outlives its sub",
        )?;
        let variables = sub.variables.iter().map(|variable| (variable.name, variable.register));
        for (name, register) in variables.chain(sub.lexicals.iter().copied()) {
            self.check_strings([name])?;
            self.check_operand(sub, Operand::Register(register))?;
        }
        sub.params.map_or(Ok(()), |params| self.check_operand(sub, Operand::Targets(params)))?;
        let last = sub.code.last().ok_or("no code")?;
        require(!last.op.flow().falls_through(), "control runs off the end")
    }

    fn check_instruction(&self, sub: &Sub, instruction: &Instruction) -> Check {
        self.check_strings([instruction.position.file])?;
        let operands = sub.operands.get(instruction.operands.range()).ok_or("no such operands")?;
        let form = instruction.op.form_of(operands).ok_or("the operands do not fit the op")?;
        for (&operand, param) in operands.iter().zip(form.params()) {
            require(
                !param.needs_register() || matches!(operand, Operand::Register(_)),
                "a constant is written to",
            )?;
            self.check_operand(sub, operand)?;
        }
        Ok(())
    }

    fn check_operand(&self, sub: &Sub, operand: Operand) -> Check {
        match operand {
            Operand::Register(Register { kind, number }) => {
                require(number < sub.registers[kind as usize], "no such register")
            }
            Operand::Int(_) | Operand::Num(_) => Ok(()),
            Operand::Str(id) => self.check_strings([id]),
            Operand::Pmc(id) => require((id.0 as usize) < self.constants.len(), "no such constant"),
            Operand::Label(pc) => require((pc as usize) < sub.code.len(), "no such label"),
            Operand::Key(span) | Operand::Args(span) | Operand::Targets(span) => {
                let items = sub.items.get(span.range()).ok_or("no such list")?;
                require(operand.shape() != Shape::Key || !items.is_empty(), "an empty subscript")?;
                items.iter().try_for_each(|item| self.check_item(sub, item, operand.shape()))
            }
        }
    }

    fn check_item(&self, sub: &Sub, item: &Item, list: Shape) -> Check {
        require(item.value.kind().is_some(), "a list holds something other than a value")?;
        require(
            list != Shape::Targets || matches!(item.value, Operand::Register(_)),
            "a target is a constant",
        )?;
        match list {
            Shape::Key => {
                require(KEY_FLAGS.contains(item.flags) && item.name.is_none(), "a key is marked like a call")
            }
            _ => require(!KEY_FLAGS.intersects(item.flags), "a call's value is marked like part of a key"),
        }?;
        self.check_operand(sub, item.value)?;
        item.name.map_or(Ok(()), |name| {
            require(name.kind() == Some(Kind::Str), "a name is not a string")?;
            self.check_operand(sub, name)
        })
    }

    fn check_nesting(&self) -> Check {
        // Each sub is stamped by the first walk to reach it, so meeting one's own stamp is a cycle.
        let mut stamps = vec![None; self.subs.len()];
        for start in 0..self.subs.len() {
            let mut at = start;
            while stamps[at].is_none() {
                stamps[at] = Some(start);
                let Some(Outer::Local(outer)) = self.subs[at].outer else { break };
                at = outer.0 as usize;
                require(stamps[at] != Some(start), "a sub is nested in itself")?;
            }
        }
        Ok(())
    }
}

fn check_sizes(sub: &Sub) -> Check {
    require(sub.size() <= MAX_SUB_SIZE, "the sub is too large")?;
    let mentions = sub.operands.len() + 2 * sub.items.len() + sub.lexicals.len() + sub.variables.len();
    let most = (DIRECT_REGISTERS as usize + mentions).min(MAX_REGISTERS as usize);
    require(sub.registers.iter().all(|&count| count as usize <= most), "too many registers")?;

    // Each use of a list is translated apart, so sharing would let a small file ask for any amount.
    let total = |spans: &mut dyn Iterator<Item = Span>| spans.map(|span| u64::from(span.len)).sum::<u64>();
    let spans = sub.code.iter().map(|instruction| instruction.operands);
    require(total(&mut spans.clone()) <= sub.operands.len() as u64, "instructions share their operands")?;
    let operands = spans.filter_map(|span| sub.operands.get(span.range())).flatten();
    let lists = operands.filter_map(|operand| match *operand {
        Operand::Key(span) | Operand::Args(span) | Operand::Targets(span) => Some(span),
        _ => None,
    });
    require(total(&mut lists.chain(sub.params)) <= sub.items.len() as u64, "lists share their items")
}

#[cfg(test)]
mod tests;
