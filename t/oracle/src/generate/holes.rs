//! Fills the holes of a statement.
//!
//! | Hole | Becomes |
//! |---|---|
//! | `{I}` `{N}` `{S}` | A variable of that kind |
//! | `{B}` `{A}` `{O}` `{C}` `{F}` | One that holds a box, an array, an object, a class or something to call |
//! | `{i}` `{n}` `{s}` | A variable or a constant |
//! | `{k}` | An int that is small and not negative |
//! | `{array}`, `{name}` | The name of a type of array; a name that nothing else has |
//! | `{a\|b}` | Either. What is none of the above stands for itself |
//! | `{1=a\|b}`, `{1}` | The same; and later that choice again |

use super::Generator;

#[rustfmt::skip]
const INTS: &[&str] = &[
    "1", "2", "3", "0", "-1", "5", "-7", "63", "64", "1000", "2147483648", "9223372036854775807", "-9223372036854775807",
];
const NUMS: &[&str] = &["1.0", "-2.5", "0.125", "3.0", "0.0", "-0.0", "1e300", "9007199254740993.0"];
const STRINGS: &[&str] = &["'ab'", "'key'", "''", "'12'", "'0'", "'2.5'", r#"unicode:"\u03b1b""#];
#[rustfmt::skip]
const ARRAYS: &[&str] = &[
    "'ResizableIntegerArray'", "'ResizablePMCArray'", "'FixedIntegerArray'", "'ResizableFloatArray'",
    "'ResizableIntegerArray'", "'ResizablePMCArray'", "'FixedFloatArray'", "'FixedPMCArray'", "'ResizableStringArray'",
    "'FixedStringArray'", "'ResizableBooleanArray'", "'FixedBooleanArray'", "'Array'", "'IntList'",
];

impl Generator<'_> {
    pub(super) fn fill(&mut self, template: &str) -> String {
        let (mut parts, mut bound) = (template.split('{'), Vec::<(&str, String)>::new());
        let mut text = parts.next().unwrap_or_default().to_owned();
        for (hole, rest) in parts.filter_map(|part| part.split_once('}')) {
            let (number, options) = match hole.split_once('=') {
                Some((number, options)) if number.parse::<u8>().is_ok() => (number, options),
                _ => ("", hole),
            };
            let choice = match bound.iter().rfind(|(number, _)| *number == hole) {
                Some((_, earlier)) => earlier.clone(),
                None => {
                    let options: Vec<&str> = options.split('|').collect();
                    let option = if let [only] = options[..] { only } else { self.choices.pick(&options) };
                    self.option(option)
                }
            };
            text.extend([&choice, rest]);
            bound.push((number, choice));
        }
        text
    }

    fn option(&mut self, option: &str) -> String {
        let constants = match option {
            "I" | "N" | "B" => return self.variable(option, self.variables_of_a_kind),
            "S" | "A" | "O" => return self.variable(option, self.variables_of_a_kind.min(2)),
            "C" | "F" => return self.variable(option, 1),
            "i" | "n" | "s" if !self.choices.one_in(2) => return self.option(&option.to_uppercase()),
            "name" => return self.name("at"),
            "k" if self.choices.one_in(3) => return self.scope.counter.clone(),
            "k" => &["0", "1", "2", "3"],
            "i" => INTS,
            "n" => NUMS,
            "s" => STRINGS,
            "array" => ARRAYS,
            _ => return option.into(),
        };
        (*self.choices.pick(constants)).into()
    }

    fn variable(&mut self, family: &str, count: usize) -> String {
        format!("{}{}", family.to_lowercase(), self.choices.below(count))
    }

    pub(super) fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }
}
