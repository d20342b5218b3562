//! The chain of calls, as an uncaught exception reports it.

use std::fmt::Write;

use conure_pbc::visible;

use crate::Vm;
use crate::code::{CodeRef, Pc};
use crate::heap::Frame;

/// A backtrace with more lines than this loses its middle.
const MAX_LINES: usize = 60;

/// How a backtrace starts.
pub const CURRENT: &str = "current instr.: ";

/// Line 0 marks support code, whose faults belong to whoever called it.
fn has_line(&(code, pc): &(CodeRef, Pc)) -> bool {
    code.instruction(pc).is_none_or(|at| at.position.line != 0)
}

impl Vm {
    /// Each active frame with the instruction that it is at, innermost first, across all runs.
    pub(crate) fn stack(&self) -> impl Iterator<Item = (Frame, Pc)> {
        let mut runs = self.runs.iter().rev();
        let next = move |&(frame, _): &(Frame, Pc)| {
            frame.return_point().or_else(|| runs.next().map(|run| (run.frame, run.pc)))
        };
        std::iter::successors(Some((self.frame, self.pc)), next)
            .take_while(|&(frame, _)| frame != self.host_frame)
    }

    /// The source file and line of an instruction.
    pub(crate) fn source_position(code: CodeRef, pc: Pc) -> (String, u32) {
        let position = code.instruction(pc).map(|instruction| instruction.position);
        position.map_or(("(unknown file)".into(), 0), |at| (code.module.text(at.file).to_string(), at.line))
    }

    /// A line such as `'parrot;Shape;area' pc 3 (shape.pir:12)`.
    pub(crate) fn describe_call(code: CodeRef, pc: Pc) -> String {
        let sub = code.definition();
        let hll = (!sub.namespace.is_empty()).then_some(&sub.hll);
        let parts = hll.into_iter().chain(&sub.namespace).chain([&sub.name]);
        let name = parts.map(|&part| code.module.text(part).to_string()).collect::<Vec<_>>().join(";");
        let (file, line) = Self::source_position(code, pc);
        format!("'{}' pc {} ({}:{line})", visible(&name), code.index_of(pc), visible(&file))
    }

    /// The instruction with which a backtrace starts, unless the innermost calls are all of support code.
    #[inline(always)]
    pub(super) fn blamed_instruction(&self) -> Option<(CodeRef, Pc)> {
        let current = (self.frame != self.host_frame).then(|| (self.frame.code(), self.pc));
        current.filter(has_line).or_else(|| self.innermost_call_with_line())
    }

    #[cold]
    fn innermost_call_with_line(&self) -> Option<(CodeRef, Pc)> {
        self.stack().take(MAX_LINES).map(|(frame, pc)| (frame.code(), pc)).find(has_line)
    }

    pub(crate) fn backtrace(&self) -> String {
        let mut calls: Vec<(CodeRef, Pc)> = self.stack().map(|(frame, pc)| (frame.code(), pc)).collect();
        if calls.iter().any(has_line) {
            calls.retain(has_line);
        }
        let Some((&(code, pc), callers)) = calls.split_first() else { return String::new() };
        let mut text = format!("{CURRENT}{}\n", Self::describe_call(code, pc));
        let repeats: Vec<_> = callers.chunk_by(|one, other| one == other).collect();
        let hidden = MAX_LINES / 2..repeats.len().saturating_sub(MAX_LINES / 2);
        for (index, same) in repeats.iter().enumerate() {
            if !hidden.contains(&index) {
                _ = writeln!(text, "called from Sub {}", Self::describe_call(same[0].0, same[0].1));
                if same.len() > 1 {
                    _ = writeln!(text, "... call repeated {} times", same.len() - 1);
                }
            } else if index == hidden.start {
                let count: usize = repeats[hidden.clone()].iter().map(|same| same.len()).sum();
                _ = writeln!(text, "... {count} calls not shown");
            }
        }
        text
    }
}
