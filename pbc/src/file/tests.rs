//! Generated modules survive a file, and damaged files are refused.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{CHECKSUM_AT, HEADER_LEN, VERSION_AT};
use crate::*;

/// Mostly small, so that it is often a valid index.
fn number() -> impl Strategy<Value = u32> {
    prop_oneof![9 => 0..3u32, 1 => any::<u32>()]
}

fn string() -> impl Strategy<Value = StrId> {
    number().prop_map(StrId)
}

fn span() -> impl Strategy<Value = Span> {
    (number(), number()).prop_map(|(start, len)| Span { start, len })
}

fn register() -> impl Strategy<Value = Register> {
    (select(Kind::ALL), number()).prop_map(|(kind, number)| Register { kind, number })
}

fn operand() -> BoxedStrategy<Operand> {
    prop_oneof![
        register().prop_map(Operand::Register),
        any::<i64>().prop_map(Operand::Int),
        any::<f64>().prop_map(Operand::Num),
        string().prop_map(Operand::Str),
        number().prop_map(|id| Operand::Pmc(ConstId(id))),
        number().prop_map(Operand::Label),
        span().prop_map(Operand::Key),
        span().prop_map(Operand::Args),
        span().prop_map(Operand::Targets),
    ]
    .boxed()
}

fn items() -> BoxedStrategy<Vec<Item>> {
    let flags = any::<u16>().prop_map(ItemFlags::from_bits_truncate);
    let item = (operand(), flags, option::of(operand()));
    vec(item.prop_map(|(value, flags, name)| Item { value, flags, name }), 0..4).boxed()
}

fn instruction() -> impl Strategy<Value = Instruction> {
    let position = (string(), number()).prop_map(|(file, line)| Position { file, line });
    (select(Op::ALL), span(), position).prop_map(|(op, operands, position)| Instruction {
        op,
        operands,
        position,
    })
}

fn multi_type() -> impl Strategy<Value = MultiType> {
    let named = vec(string(), 0..3).prop_map(MultiType::Named);
    prop_oneof![Just(MultiType::Any), select(Kind::ALL).prop_map(MultiType::Native), named]
}

prop_compose! {
    fn header()(
        (name, hll, namespace) in (string(), string(), vec(string(), 0..3)),
        flags in any::<u32>().prop_map(SubFlags::from_bits_truncate),
        [lexid, entry_name, method_name, vtable] in proptest::array::uniform4(option::of(string())),
        outer in option::of(prop_oneof![
            number().prop_map(|id| Outer::Local(SubId(id))),
            string().prop_map(Outer::Running),
        ]),
        multi in option::of(vec(multi_type(), 0..3)),
    ) -> Sub {
        Sub { name, hll, namespace, flags, lexid, entry_name, method_name, vtable, outer, multi, ..Sub::default() }
    }
}

prop_compose! {
    fn sub()(
        header in header().boxed(),
        replacement in option::of(vec(any::<u8>(), 0..4)),
        registers in proptest::array::uniform4(number()),
        lexicals in vec((string(), register()), 0..3),
        params in option::of(span()),
        code in vec(instruction(), 0..5),
        operands in vec(operand(), 0..5),
        items in items(),
        variables in vec((string(), register(), span()), 0..3),
    ) -> Sub {
        let variables = variables.into_iter().map(|(name, register, live)| Variable { name, register, live }).collect();
        Sub { replacement, registers, lexicals, params, code, operands, items, variables, ..header }
    }
}

fn linked() -> impl Strategy<Value = Linked> {
    let name = || vec(any::<char>(), 0..3).prop_map(String::from_iter);
    let parts = (name(), vec(name(), 0..2), vec(any::<u8>(), 0..4));
    parts.prop_map(|(name, loaded_as, bytecode)| Linked { name, loaded_as, bytecode })
}

prop_compose! {
    fn module()(
        texts in vec((select(Charset::ALL), select(Encoding::ALL), vec(any::<u8>(), 0..6)), 0..5),
        constants in vec(prop_oneof![
            number().prop_map(|id| Constant::Sub(SubId(id))),
            items().prop_map(Constant::Key),
            (select(Type::ALL), string()).prop_map(|(of, text)| Constant::Parsed(of, text)),
        ], 0..3),
        subs in vec(sub().boxed(), 0..3),
        libraries in vec(string(), 0..2),
        maps in vec((string(), string(), string()), 0..2),
        linked in vec(linked(), 0..2),
    ) -> Module {
        let text = |(charset, encoding, bytes): (_, _, Vec<u8>)| Text { charset, encoding, bytes: bytes.into() };
        let type_maps = maps.into_iter().map(|(hll, core, user)| TypeMap { hll, core, user }).collect();
        Module { strings: texts.into_iter().map(text).collect(), constants, subs, libraries, type_maps, linked }
    }
}

fn correct_checksum(file: &mut [u8]) {
    let checksum = crc32fast::hash(&file[HEADER_LEN..]);
    file[CHECKSUM_AT..HEADER_LEN].copy_from_slice(&checksum.to_le_bytes());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn reading_gives_what_was_written(module in module()) {
        prop_assert_eq!(read(&write(&module)), Ok(module));
    }

    #[test]
    fn a_changed_byte_is_refused(module in module(), at: Index, change in 1..=u8::MAX) {
        let mut file = write(&module);
        *at.get_mut(&mut file) ^= change;
        prop_assert!(read(&file).is_err());
    }

    #[test]
    fn a_cut_file_is_refused_even_with_a_right_checksum(module in module(), at: Index) {
        let mut file = write(&module);
        file.truncate(at.index(file.len()));
        prop_assert!(read(&file).is_err());
        if file.len() >= HEADER_LEN {
            correct_checksum(&mut file);
            prop_assert!(read(&file).is_err());
        }
    }

    #[test]
    fn damage_behind_a_right_checksum_is_refused_or_harmless(module in module(), edits in vec(any::<(Index, u8)>(), 1..4)) {
        let mut file = write(&module);
        edits.iter().for_each(|(at, byte)| *at.get_mut(&mut file[HEADER_LEN..]) = *byte);
        correct_checksum(&mut file);
        if let Ok(module) = read(&file) {
            let again = write(&module);
            prop_assert_eq!(write(&read(&again)?), again);
            _ = module.verify();
        }
    }
}

#[test]
fn foreign_files_are_told_apart() {
    let mut newer = write(&Module::default());
    newer[VERSION_AT] += 1;
    assert_eq!(read(&newer), Err(ReadError::NewerVersion(FORMAT_VERSION + 1)));
    assert_eq!(read(b"\xfePBC\r\n\x1a\n"), Err(ReadError::MadeByParrot));
    assert_eq!(read(b".sub main"), Err(ReadError::NotBytecode));
}
