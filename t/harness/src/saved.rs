//! One program, saved and mistyped in the ways that people's editors have.

use std::fs;
use std::process::Command;

/// A program, and what it prints.
pub struct Sample<'a> {
    pub executable: &'a str,
    /// The names and texts of its files, the main one first. A comment has the word `café`, and no other text has
    /// a character outside ASCII.
    pub files: &'a [(&'a str, &'a str)],
    pub output: &'a str,
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

type Saver = fn(&str) -> Vec<u8>;

const HARMLESS: [(&str, Saver); 9] = [
    ("clean", |text| text.into()),
    ("a UTF-8 mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16BE with CR LF", |text| {
        utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_be_bytes)
    }),
    ("CR LF", |text| text.replace('\n', "\r\n").into()),
    ("mixed line ends", |text| text.replacen('\n', "\r\n", 2).into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("Latin-1", latin1),
];

impl Sample<'_> {
    /// The status, then all that was printed.
    fn run(&self, save: impl Fn(&str) -> Vec<u8>) -> String {
        let folder = tempfile::Builder::new().prefix("mes données ").tempdir().unwrap();
        self.files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), save(text)).unwrap());
        let mut command = Command::new(self.executable);
        let ran = command.arg(folder.path().join(self.files[0].0)).current_dir(&folder).output().unwrap();
        format!(
            "{}: {}",
            ran.status.code().unwrap(),
            String::from_utf8_lossy(&[ran.stdout, ran.stderr].concat())
        )
    }

    /// However its files are saved, the program prints the same.
    pub fn check_every_saving(&self) {
        assert!(self.files[0].1.contains("café"));
        for (way, save) in HARMLESS {
            assert_eq!(self.run(save), format!("0: {}", self.output), "saved with {way}");
        }
    }

    /// The program is refused for the right reason when the `literal` in it, which has a space before it, is mistyped.
    pub fn check_every_slip(&self, literal: &str) {
        let text = self.files[0].1;
        let (before, after) = text.split_once(&format!(" {literal}")).unwrap();
        let (quote, inside) = (&literal[..1], &literal[1..literal.len() - 1]);
        let (open, close) = if quote == "'" { ('‘', '’') } else { ('“', '”') };
        let slips: [(Vec<u8>, _); _] = [
            (format!(" {open}{inside}{close}").into(), "is a curly quote"),
            (format!(" {quote}{inside}{close}").into(), "is a curly quote"),
            ([b" \x93", inside.as_bytes(), b"\x94"].concat(), "0x93 is a curly quote"),
            (format!("\u{a0}{literal}").into(), "U+00A0 is a no-break space"),
            (latin1(&format!("\u{a0}{literal}")), "0xA0 is a no-break space"),
            (format!(" \u{200b}{literal}").into(), "U+200B is an invisible character"),
            (latin1(&format!(" {quote}é{inside}{quote}")), "not UTF-8"),
        ];
        let place = format!("{}:{}:", self.files[0].0, before.matches('\n').count() + 1);
        for (slip, cause) in slips {
            let report = self.run(|_| [before.as_bytes(), &slip, after.as_bytes()].concat());
            assert!(
                report.starts_with("1: ") && report.contains(&place) && report.contains(cause),
                "{cause}: {report}"
            );
        }
        let report = self.run(|text| utf16(text, u16::to_be_bytes));
        assert!(report.starts_with("1: ") && report.contains("UTF-16 with no byte order mark"), "{report}");
    }
}
