//! What each op means, a file to a group of the op table. The interpreter's fast handlers are only
//! short cuts to these.

pub mod binding;
pub mod registry;

mod aggregate;
mod assign;
mod buffer;
mod call;
mod exception;
mod flow;
mod interpreter;
mod io;
pub mod machine;
pub mod number;
mod object;
mod operator;
pub mod string;
mod system;
mod variable;

pub use binding::{Arguments, Branch, Label, Subscript, Targets, unimplemented};
pub use registry::Registry;

fn register(ops: &mut Registry) {
    aggregate::register(ops);
    assign::register(ops);
    buffer::register(ops);
    call::register(ops);
    exception::register(ops);
    flow::register(ops);
    interpreter::register(ops);
    io::register(ops);
    machine::register(ops);
    ops.add_self_contained(number::register);
    object::register(ops);
    operator::register(ops);
    ops.add_self_contained(string::register);
    system::register(ops);
    variable::register(ops);
}

#[cfg(test)]
mod tests {
    use conure_pbc::{ConstId, Kind, Op, Operand, Param, Register, Shape, Span, StrId};

    use super::Registry;

    /// One operand of each sort that may stand in this place.
    fn samples(param: Param) -> Vec<Operand> {
        let registers = Kind::ALL.iter().map(|&kind| Operand::Register(Register { kind, number: 0 }));
        let constants =
            [Operand::Int(0), Operand::Num(0.0), Operand::Str(StrId(0)), Operand::Pmc(ConstId(0))];
        let lists = [Operand::Key, Operand::Args, Operand::Targets].map(|list| list(Span::default()));
        let all = registers.chain(constants.into_iter().filter(|_| !param.needs_register()));
        let fits = |operand: &Operand| Shape::accepts(param.shape, operand.shape());
        all.chain(lists).chain([Operand::Label(0)]).filter(fits).collect()
    }

    fn combinations(params: &[Param]) -> Vec<Vec<Operand>> {
        let Some((&last, before)) = params.split_last() else { return vec![Vec::new()] };
        let extended =
            |start: Vec<_>| samples(last).into_iter().map(move |next| [&start[..], &[next]].concat());
        combinations(before).into_iter().flat_map(extended).collect()
    }

    #[test]
    fn every_form_of_every_op_is_implemented() {
        let registry = Registry::new();
        let mut missing = Vec::new();
        for &op in Op::ALL {
            for form in op.forms() {
                let lists = combinations(form.params());
                if let Some(operands) = lists.iter().find(|operands| registry.find(op, operands).is_none()) {
                    missing.push(format!("{} {form}, as in {operands:?}", op.name()));
                }
            }
        }
        assert!(missing.is_empty(), "not implemented:\n{}", missing.join("\n"));
    }
}
