//! The line that `-t` prints before each instruction.

use conure_pbc::{Use, visible};

use super::describe::Detail;
use crate::Vm;
use crate::code::Place;
use crate::error::Res;
use crate::pmc::system::io::Standard;

impl Vm {
    pub(super) fn trace_instruction(&mut self) -> Res<()> {
        let code = self.frame.code();
        let Some(instruction) = code.instruction(self.pc) else { return Ok(()) };
        let (module, sub, index) = (&code.module, code.definition(), code.index_of(self.pc));
        let text = module.instruction_text(sub, instruction, &|register, how| {
            let variable = sub.variable_in(register, index + usize::from(how == Use::Write));
            let name =
                variable.map_or(register.to_string(), |variable| module.text(variable.name).to_string());
            match Place::of(self.frame, register).filter(|_| how == Use::Read) {
                Some(place) => format!("{name}={}", self.describe(place.get(), Detail::BRIEF)),
                None => name,
            }
        });
        let (file, line) = Self::source_position(code, self.pc);
        let place = format!("{file}:{line} {}", module.full_name(sub));
        let line = format!("{:<28} {index:>4}  {}\n", visible(&place), visible(&text));
        // The program's own redirection of its errors is no concern of the trace.
        let stream = self.types.system.standard.stream(Standard::Error);
        let written = stream.borrow_mut().write_with(|bytes| bytes.extend(line.as_bytes()));
        self.reported("write", written).map(drop)
    }
}
