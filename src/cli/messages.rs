//! The assembler's errors and warnings, written for a person or for an editor.

use std::io::{self, IsTerminal};

use clap::ValueEnum;
use conure_pbc::is_terminal_control;
use serde_json::{Value, json};

use super::Failure;
use crate::report::{Report, Severity, Site};

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub enum MessageFormat {
    #[default]
    Human,
    Json,
}

impl MessageFormat {
    pub fn failure(self, errors: &[Report]) -> Failure {
        Failure(self.text(errors))
    }

    pub fn warn(self, warnings: &[Report]) {
        super::tell(&self.text(warnings));
    }

    fn text(self, reports: &[Report]) -> String {
        let text = |report: &Report| match self {
            MessageFormat::Human => report.render(use_colour()) + "\n\n",
            MessageFormat::Json => with_controls_escaped(&to_json(report).to_string()) + "\n",
        };
        reports.iter().map(text).collect()
    }
}

/// Whether standard error gets colour.
fn use_colour() -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    io::stderr().is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

/// JSON need not escape the controls beyond ASCII. They can stand only in its strings, where an escape means the same.
fn with_controls_escaped(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        if is_terminal_control(character) {
            escaped += &format!("\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

fn to_json(report: &Report) -> Value {
    let mut object = located(&report.message, &report.site);
    object["severity"] = json!(match report.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    });
    object["help"] = json!(report.help);
    object["notes"] = report.notes.iter().map(|(message, site)| located(message, site)).collect();
    object["rendered"] = json!(report.render(false));
    object
}

fn located(message: &str, site: &Site) -> Value {
    let columns = site.columns();
    json!({ "message": message, "file": site.file, "line": site.line, "column": columns.start, "end_column": columns.end })
}
