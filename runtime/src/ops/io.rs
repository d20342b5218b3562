//! Input and output.

use std::io::Write;

use conure_pbc::Op;

use super::Registry;
use crate::Vm;
use crate::error::Res;
use crate::value::Value;

fn print(vm: &mut Vm, value: Value) -> Res<()> {
    match value {
        Value::Num(num) => print!("{num:.6}"),
        _ => _ = std::io::stdout().write_all(&value.to_str(vm)?.bytes()),
    }
    Ok(())
}

pub fn register(ops: &mut Registry) {
    ops.add(Op::Print, print);
    ops.add(Op::Say, |vm: &mut Vm, value: Value| {
        let text = value.to_str(vm)?;
        print(vm, text.into()).map(|()| println!())
    });
}
