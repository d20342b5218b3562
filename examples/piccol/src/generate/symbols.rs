//! The symbols that are written in a program. A symbol is its number: 0 for nil, and the others in order of arrival.

use conure::kit::Sub;
use foldhash::HashMap;

/// The sub that starts the run-time table off with the same numbers.
pub const SET_UP: &str = "(set up)";

#[derive(Default)]
pub struct Symbols {
    texts: Vec<Vec<u8>>,
    numbers: HashMap<Vec<u8>, i64>,
}

impl Symbols {
    pub fn number(&mut self, text: Option<&[u8]>) -> i64 {
        let Some(text) = text else { return 0 };
        *self.numbers.entry(text.into()).or_insert_with(|| {
            self.texts.push(text.into());
            self.texts.len() as i64
        })
    }

    pub fn text(&self, number: i64) -> &[u8] {
        usize::try_from(number - 1).map_or(&[], |index| &self.texts[index])
    }

    pub fn set_up(&self) -> Sub {
        let mut sub = Sub::new(SET_UP);
        sub.call("start_support", (), ());
        self.texts.iter().for_each(|text| sub.call("intern", [&text[..]], ()));
        sub
    }
}
