//! Literals, and the forms that a source file comes in.

use conure_pbc::{Charset, Operand};

use crate::assembler::testing::{code, error, in_sub, listing, module};

#[test]
fn numbers() {
    let cases = [
        ("0x1F", "31"),
        ("-0x10", "-16"),
        ("0b101", "5"),
        ("0o17", "15"),
        ("017", "17"),
        ("0xffffffffffffffff", "-1"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("+.5", "0.5"),
        ("1.", "1.0"),
        ("25e-1", "2.5"),
        ("-123456789012345678901L", "'-123456789012345678901'"),
    ];
    for (literal, value) in cases {
        assert_eq!(code(&in_sub(&format!("say {literal}"))), format!("say {value}"));
    }
    assert_eq!(code(&in_sub("N0 = 100000000000000000000")), "set N0 1e20");
}

#[test]
fn strings() {
    let cases: [(&str, Charset, &[u8]); 10] = [
        (r#""\7\12\101\x9\x{41}\e\q\"""#, Charset::Ascii, b"\x07\nA\tA\x1bq\""),
        (r#""\ca\c[\x414""#, Charset::Ascii, b"\x01\x1bA4"),
        (r"'\n'", Charset::Ascii, b"\\n"),
        ("'é'", Charset::Ascii, "é".as_bytes()),
        (r#"iso-8859-1:"\xe9""#, Charset::Latin1, b"\xe9"),
        (r#"binary:"\x00\xff""#, Charset::Binary, b"\x00\xff"),
        (r#"unicode:"\xe9\U0001F600""#, Charset::Unicode, "é😀".as_bytes()),
        (r#"utf8:unicode:"\xc3\xa9é""#, Charset::Unicode, "éé".as_bytes()),
        (r#"ucs2:unicode:"\xe9\x00""#, Charset::Unicode, "é".as_bytes()),
        ("utf8:'é'", Charset::Unicode, "é".as_bytes()),
    ];
    for (literal, charset, bytes) in cases {
        let module = module(in_sub(&format!("say {literal}")));
        let Operand::Str(id) = module.subs[0].operands[0] else { panic!("{literal} is no string") };
        assert_eq!((module.text(id).charset, &*module.text(id).bytes), (charset, bytes), "{literal}");
    }
}

#[test]
fn malformed_strings_are_refused() {
    let bad = [
        r#""é""#,
        r#""\xe9""#,
        r#""\u12""#,
        r#""\x{}""#,
        r#"unicode:"\ud800""#,
        r#"utf8:unicode:"\xf2""#,
        r#"binary:"\u0100""#,
        r#"klingon:"a""#,
    ];
    for literal in bad {
        assert_eq!(error(in_sub(&format!("say {literal}"))).line(), 2, "{literal}");
    }
}

#[test]
fn heredocs_follow_their_line_in_order() {
    let text = in_sub("f(<<'A', <<\"B\")\n\\t\nB\nA\n=\\t\nB\nnoop");
    assert_eq!(code(&text), ".call_named 'f' ('\\t\nB\n', '=\t\n') (); noop");
    assert_eq!(module(&text).subs[0].code[1].position.line, 8);
}

#[test]
fn a_file_may_come_from_any_system() {
    let text = ".sub main\nsay <<'END'\nhi\nEND\n.end";
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 6] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        format!("{text}\n\x1a").into(),
        [b"# caf\xe9\n", text.as_bytes()].concat(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for file in files {
        assert_eq!(listing(&module(file), 0), "say 'hi\n'");
    }
}
