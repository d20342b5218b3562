//! The files in `t/stability` hold all that their format can. `t/programs.rs` runs them.

use std::collections::HashSet;
use std::mem::discriminant;

use conure_pbc::{Charset, Encoding, ItemFlags, Kind, Op, Sub, SubFlags, Type};

use crate::*;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/t/stability/version-1");

fn file(name: &str) -> Vec<u8> {
    fs::read(format!("{FOLDER}/{name}")).unwrap()
}

fn sorts<'a, T: 'a>(members: impl IntoIterator<Item = &'a T>) -> usize {
    members.into_iter().map(discriminant).collect::<HashSet<_>>().len()
}

#[test]
fn the_program_has_every_section_constant_operand_and_flag() {
    let program = conure_pbc::read(&file("program.pbc")).unwrap();
    assert!(!program.libraries.is_empty() && !program.type_maps.is_empty());
    assert_eq!(HashSet::<bool>::from_iter(program.linked.iter().map(|linked| linked.is_joined())).len(), 2);
    assert_eq!(sorts(&program.constants), 3);
    assert_eq!(sorts(program.strings.iter().map(|text| &text.charset)), Charset::ALL.len());
    assert_eq!(sorts(program.strings.iter().map(|text| &text.encoding)), Encoding::ALL.len());

    let linked = program.linked.iter().flat_map(|linked| conure_pbc::read(&linked.bytecode).unwrap().subs);
    let subs: Vec<Sub> = linked.chain(program.subs.clone()).collect();
    assert_eq!(sorts(subs.iter().flat_map(|sub| &sub.operands)), 9);
    assert_eq!(sorts(subs.iter().flat_map(|sub| &sub.outer)), 2);
    assert_eq!(sorts(subs.iter().flat_map(|sub| sub.multi.iter().flatten())), 3);
    assert_eq!(
        sorts(subs.iter().flat_map(|sub| &sub.variables).map(|each| &each.register.kind)),
        Kind::ALL.len()
    );
    assert_eq!(subs.iter().map(|sub| sub.flags).collect::<SubFlags>(), SubFlags::all());
    assert_eq!(
        subs.iter().flat_map(|sub| &sub.items).map(|item| item.flags).collect::<ItemFlags>(),
        ItemFlags::all()
    );
    let fields = |sub: &Sub| {
        let names = [sub.lexid, sub.entry_name, sub.method_name, sub.vtable].map(|name| name.is_some());
        [&names[..], &[sub.replacement.is_some(), sub.params.is_some(), !sub.lexicals.is_empty()]].concat()
    };
    assert!((0..7).all(|field| subs.iter().any(|sub| fields(sub)[field])));
}

#[test]
fn every_type_that_can_be_frozen_is_in_an_image() {
    let names = ["scalars", "arrays", "keyed", "objects", "code", "named"];
    let images = names.map(|name| file(&format!("{name}.image"))).concat();
    let attempt = |(number, each): (usize, &Type)| {
        let name = each.name();
        format!(
            "push_eh no{number}\n $P0 = new '{name}'\n if null $P0 goto no{number}\n $S0 = freeze $P0\n say '{name}'\n no{number}:\n"
        )
    };
    let attempts: String = Type::ALL.iter().enumerate().map(attempt).collect();
    let frozen = Folder::with(&[("a.pir", &format!(".sub main\n{attempts}.end\n"))]).run("a.pir").out;
    assert!(frozen.lines().count() >= 50, "{frozen}");
    for name in frozen.lines() {
        // Where a type is named, a read-only byte follows. A key of that spelling has a field's letter there.
        let is_named = |mark: u8| {
            memchr::memmem::find(&images, &[&[name.len() as u8], name.as_bytes(), &[mark]].concat())
        };
        assert!(is_named(0).or(is_named(1)).is_some(), "no image has a {name}");
    }
}

#[test]
fn every_op_keeps_its_forms() {
    for line in String::from_utf8(file("ops.txt")).unwrap().lines() {
        let (name, forms) = line.split_once(": ").unwrap();
        let now: Vec<String> =
            Op::named(name).expect(name).forms().iter().map(|form| format!("({form})")).collect();
        forms
            .split(" | ")
            .for_each(|form| assert!(now.iter().any(|each| each == form), "{name} has lost {form}"));
    }
}

#[test]
fn a_newer_version_is_named() {
    let thaw = ".sub main\n $P0 = open 'newer', '<'\n $S0 = read $P0, 65535\n $P0 = thaw $S0\n.end\n";
    let folder =
        Folder::with(&[("thaw.pir", thaw), ("load.pir", ".sub main\n load_bytecode 'newer'\n.end\n")]);
    for (name, version_at, command) in
        [("program.pbc", 8, "newer"), ("program.pbc", 8, "load.pir"), ("keyed.image", 4, "thaw.pir")]
    {
        let mut bytes = file(name);
        bytes[version_at] = 99;
        fs::write(folder.0.path().join("newer"), bytes).unwrap();
        let ran = folder.run(command);
        assert!(
            ran.status == 1 && ran.err.contains("format version 99, which needs a newer Conure"),
            "{}",
            ran.err
        );
    }
}
