//! `sprintf` beside the C library's, over every mix of flags with a range of widths and precisions.

use std::ffi::{CStr, CString, c_char};

use conure_pbc::{Module, Type};

use crate::value::Value;
use crate::{Allowance, Assembler, Dialect, FoundFile, Options, SearchPath, Vm};

struct NoAssembler;

impl Assembler for NoAssembler {
    fn assemble(&self, _: FoundFile, _: Dialect, _: &SearchPath, _: &Allowance) -> Result<Module, String> {
        Err("these tests have no source".into())
    }
}

fn ours(vm: &mut Vm, template: &str, values: &[Value]) -> String {
    let boxed: Vec<_> = values.iter().map(|value| value.to_pmc(vm).ok().unwrap()).collect();
    let args = vm.heap.new_array(Type::ResizablePmcArray, &boxed).ok().unwrap();
    let text = vm.heap.str_from(template);
    vm.sprintf(text, args).ok().unwrap_or_else(|| panic!("{template} was refused")).to_string()
}

fn theirs(template: &str, value: Value) -> String {
    let (template, mut buffer) = (CString::new(template).unwrap(), [0 as c_char; 8192]);
    let (start, len, template) = (buffer.as_mut_ptr(), buffer.len(), template.as_ptr());
    // SAFETY: each template has one directive, which takes the type that is passed, and the result ends with a NUL.
    unsafe {
        match value {
            Value::Int(int) if CStr::from_ptr(template).to_bytes().contains(&b'h') => {
                libc::snprintf(start, len, template, int as libc::c_int)
            }
            Value::Int(int) => libc::snprintf(start, len, template, int),
            Value::Num(num) => libc::snprintf(start, len, template, num),
            _ => unreachable!(),
        };
        CStr::from_ptr(start).to_str().unwrap().into()
    }
}

fn assert_as_in_c(conversions: &[&str], values: &[Value]) {
    let mut vm = Vm::new(Options::default(), Box::new(NoAssembler));
    for chosen in 0..32 {
        let flags: String =
            (0..).zip("-+ 0#".chars()).filter(|(bit, _)| chosen >> bit & 1 == 1).map(|each| each.1).collect();
        for size in ["", "1", "12", ".", ".0", ".1", ".17", "3.0", "12.4"] {
            for (conversion, &value) in
                conversions.iter().flat_map(|each| values.iter().map(move |value| (each, value)))
            {
                let template = format!("[%{flags}{size}{conversion}]");
                assert_eq!(ours(&mut vm, &template, &[value]), theirs(&template, value), "{template}");
            }
        }
    }
}

#[test]
fn ints_are_as_in_c() {
    let conversions = ["ld", "li", "lu", "lo", "lx", "lX", "lld", "hd", "ho", "hhd", "hhx", "jd", "zu", "td"];
    assert_as_in_c(&conversions, &[0, 8, -1, 200, 256, 65536 + 40000, i64::MIN, i64::MAX].map(Value::Int));
}

#[test]
fn nums_are_as_in_c() {
    let nums = [
        0.0,
        -0.0,
        0.5,
        2.5,
        -1.0 / 3.0,
        9.99995,
        1e-5,
        0.0001,
        123456.0,
        1e21,
        5e-324,
        f64::INFINITY,
        f64::NAN,
    ];
    assert_as_in_c(&["e", "E", "f", "F", "g", "G"], &nums.map(Value::Num));
}

#[test]
fn a_precision_can_be_long_or_come_from_an_argument() {
    let mut vm = Vm::new(Options::default(), Box::new(NoAssembler));
    for template in ["%.4000f", "%.4000E", "%.4000g", "%#.4000g"] {
        for num in [0.1, 1e-300].map(Value::Num) {
            assert_eq!(ours(&mut vm, template, &[num]), theirs(template, num), "{template}");
        }
    }
    for (width, precision, same) in [(8, 2, "%08.2f|"), (-8, 0, "%-8.0f|"), (12, -1, "%012f|")] {
        let values = [Value::Int(width), Value::Int(precision), Value::Num(2.75)];
        assert_eq!(ours(&mut vm, "%0*.*f|", &values), theirs(same, values[2]));
    }
}
