//! What each op means, a file to a group of the op table. The interpreter's fast handlers are only
//! short cuts to these.

pub mod binding;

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

pub use binding::{Arguments, Branch, Label, Registry, Subscript, Targets, unimplemented};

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
    number::register(ops);
    object::register(ops);
    operator::register(ops);
    string::register(ops);
    system::register(ops);
    variable::register(ops);
}
