//! A program that a test writes out, and how its process ended.

use std::process::Output;

/// A program of these statements, and then any subs that follow `.end` in them.
pub fn program(statements: &str) -> String {
    format!(".sub main :main\n{statements}\n.end\n")
}

#[derive(Debug)]
pub struct Ending {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ending {
    fn from(output: Output) -> Ending {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ending { status: output.status.code(), out, err }
    }
}

impl Ending {
    #[track_caller]
    pub fn success(self) -> String {
        assert!(self.status == Some(0) && self.err.is_empty(), "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn assert_failed_with(&self, message: &str) {
        assert!(self.status == Some(1) && self.err.contains(message), "{self:?}");
    }
}
