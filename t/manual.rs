//! The manual's examples do what it says.
//!
//! A `pir` block is a program, and the `output` block after it is what it prints. A `pir NAME` block is a file, and a
//! `console` block is a shell session among those files, in which `...` stands for any text.

use std::path::Path;
use std::process::Command;

/// What a shell command prints, with `conure` on its path.
fn printed_by(command: &str, folder: &Path) -> String {
    let commands = Path::new(env!("CARGO_BIN_EXE_conure")).parent().unwrap();
    let script = format!("exec 2>&1; PATH=\"$0:$PATH\"; {command}");
    let ran = Command::new("sh").args(["-c", &script]).arg(commands).current_dir(folder).output();
    String::from_utf8(ran.unwrap().stdout).unwrap()
}

fn fits(text: &str, pattern: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else { return text == pattern };
    text.strip_prefix(start)
        .is_some_and(|text| (0..=text.len()).filter_map(|at| text.get(at..)).any(|end| fits(end, rest)))
}

fn check_examples(page: &str) {
    let blocks: Vec<_> =
        page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')).collect();
    assert!(!blocks.is_empty());
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    for (index, &(label, text)) in blocks.iter().enumerate() {
        match label {
            "pir" => {
                save("example.pir", text);
                let printed = printed_by("conure example.pir", folder.path());
                assert_eq!(Some(&("output", printed.as_str())), blocks.get(index + 1), "{text}");
            }
            "output" => assert_eq!(blocks[index - 1].0, "pir"),
            "console" => {
                for step in format!("\n{}", text.trim_end()).split("\n$ ").skip(1) {
                    let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
                    let printed = printed_by(command, folder.path());
                    assert!(fits(printed.trim_end(), expected), "{command} printed:\n{printed}");
                }
            }
            _ => save(label.strip_prefix("pir ").expect("every block is checked"), text),
        }
    }
}

#[test]
fn the_tutorial_is_true() {
    check_examples(include_str!("../docs/pir-tutorial.md"));
}

#[test]
fn the_reference_is_true() {
    check_examples(include_str!("../docs/pir-reference.md"));
}

#[test]
fn the_page_of_libraries_is_true() {
    check_examples(include_str!("../docs/libraries.md"));
}

#[test]
fn the_page_on_shipping_is_true() {
    check_examples(include_str!("../docs/shipping.md"));
}
