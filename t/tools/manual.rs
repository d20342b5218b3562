//! `docs/tools.md` shows what really happens.

use crate::Folder;

const PAGE: &str = include_str!("../../docs/tools.md");

fn blocks(language: &str) -> impl Iterator<Item = &'static str> {
    PAGE.split("```").filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// A file's first line is a comment that names it. In a session, `...` ends the part of the output that is shown.
#[test]
fn the_sessions_are_true() {
    let files: Vec<_> = blocks("pir").map(|text| (&text.lines().next().unwrap()[2..], text)).collect();
    let folder = Folder::with(&files);
    assert!(blocks("console").count() > 3);
    for session in blocks("console") {
        let (arguments, rest) = session.strip_prefix("$ conure ").unwrap().split_once('\n').unwrap();
        let typed: String =
            rest.split_inclusive('\n').filter_map(|line| line.strip_prefix("(conure) ")).collect();
        let shown: String =
            rest.split_inclusive('\n').filter(|line| !line.starts_with("(conure) ")).collect();
        let run = folder.feed(arguments, &typed);
        let mut output = run.err + &run.out;
        if let Some(start) = shown.strip_suffix("...\n") {
            output = format!("{}...\n", &output[..start.len()]);
        }
        assert_eq!(output.trim_end(), shown.trim_end(), "{arguments}");
    }
}
