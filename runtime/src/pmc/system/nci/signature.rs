//! Signatures: a letter for the result of a C function, then one for each parameter.

use libffi::middle::{Cif, Type};

use super::datatype::{Number, POINTER_SIZE};
use super::memory::{Region, c_string_at};
use super::structure::pointer_to;
use crate::Vm;
use crate::error::{ErrorType, Res, error};
use crate::heap::Str;
use crate::value::Value;

/// Arguments go on the native stack, so their number has a limit.
const MOST_LETTERS: usize = 256;

/// Stands where a function's `...` does.
const ELLIPSIS: &str = "...";
/// The C library's variadic functions, by how many parameters come before the `...`. Parrot's signatures cannot say.
const STANDARD_VARIADICS: [(usize, &str); 3] = [
    (1, "printf scanf wprintf wscanf warn warnx prctl syscall"),
    (
        2,
        "fprintf sprintf dprintf asprintf fscanf sscanf fwprintf fwscanf swscanf syslog err errx \
         open fcntl ioctl execl execle execlp sem_open mq_open",
    ),
    (3, "snprintf swprintf strfmon error openat semctl"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Letter {
    Void,
    Number(Number),
    /// A pointer to a number, which an int-like PMC supplies and gets back.
    Reference(Number),
    /// A C string.
    Text,
    /// A string's bytes, which C may change.
    Buffer,
    /// A pointer to a C string, which C may point elsewhere.
    TextReference,
    /// What a struct or a callback points at.
    Pointer,
    /// A PMC as an opaque pointer, for C to hand back.
    Handle,
    /// The place of a callback's user data.
    UserData,
    /// The place of Parrot's interpreter. It takes no argument, and C gets null.
    Interpreter,
}

impl Letter {
    fn parse(letter: char) -> Option<Letter> {
        Some(match letter {
            'v' => Letter::Void,
            'c' => Letter::Number(Number::CHAR),
            's' => Letter::Number(Number::Signed(2)),
            'i' => Letter::Number(Number::Signed(4)),
            'l' => Letter::Number(Number::LONG),
            'I' => Letter::Number(Number::Signed(8)),
            'f' => Letter::Number(Number::Float),
            'd' | 'N' => Letter::Number(Number::Double),
            '2' => Letter::Reference(Number::Signed(2)),
            '3' => Letter::Reference(Number::Signed(4)),
            '4' => Letter::Reference(Number::LONG),
            't' => Letter::Text,
            'b' => Letter::Buffer,
            'B' => Letter::TextReference,
            'p' => Letter::Pointer,
            'P' | 'O' => Letter::Handle,
            'U' => Letter::UserData,
            'J' => Letter::Interpreter,
            _ => return None,
        })
    }

    fn c_type(self) -> Type {
        match self {
            Letter::Void => Type::void(),
            Letter::Number(Number::Unsigned(_)) => Type::u8(),
            Letter::Number(Number::Signed(1)) => Type::i8(),
            Letter::Number(Number::Signed(2)) => Type::i16(),
            Letter::Number(Number::Signed(4)) => Type::i32(),
            Letter::Number(Number::Signed(_)) => Type::i64(),
            Letter::Number(Number::Float) => Type::f32(),
            Letter::Number(Number::Double) => Type::f64(),
            _ => Type::pointer(),
        }
    }

    /// How C passes it in place of a `...`: a float as a double, and a small integer as an int.
    fn promoted(self) -> Letter {
        match self {
            Letter::Number(Number::Float) => Letter::Number(Number::Double),
            Letter::Number(number) if number.size() < 4 => Letter::Number(Number::Signed(4)),
            _ => self,
        }
    }

    /// The bytes that it takes as an argument.
    pub fn size(self) -> usize {
        if let Letter::Number(number) = self { number.size() } else { POINTER_SIZE }
    }

    /// The bytes that it takes as a result, where libffi widens an integer to a word.
    pub fn result_size(self) -> usize {
        if self == Letter::Number(Number::Float) { self.size() } else { size_of::<u64>() }
    }

    /// Takes in a value from C, with a copy of anything that C may free.
    pub fn capture(self, bits: u64) -> Captured {
        match self {
            Letter::Number(number) => Captured::Number(number, bits),
            Letter::Reference(number) => {
                Captured::Number(number, Region::foreign(bits as usize).load(number.size()).unwrap_or(0))
            }
            Letter::Text => Captured::Text(c_string_at(bits as usize)),
            _ => Captured::Address(bits as usize),
        }
    }
}

/// A value from C that is not on the heap yet, so any thread may make it.
pub enum Captured {
    Number(Number, u64),
    Text(Option<Vec<u8>>),
    Address(usize),
}

impl Captured {
    pub fn into_value(self, vm: &mut Vm) -> Value {
        match self {
            Captured::Number(number, bits) => number.decode(bits),
            Captured::Text(text) => text.map_or(Str::NULL, |text| vm.heap.str_from_system(&text)).into(),
            Captured::Address(address) => pointer_to(vm, address).into(),
        }
    }
}

pub struct Signature {
    pub result: Letter,
    pub params: Vec<Letter>,
    /// For a variadic function, how many of the parameters it declares.
    pub fixed: Option<usize>,
}

impl Signature {
    pub fn parse(text: &str) -> Res<Signature> {
        let (declared, further) = text.split_once(ELLIPSIS).unwrap_or((text, ""));
        let fixed = (declared.len() < text.len()).then(|| declared.len().saturating_sub(1));
        let letters: Option<Vec<Letter>> =
            declared.chars().chain(further.chars()).map(Letter::parse).collect();
        let signature = letters.as_deref().and_then(|letters| match *letters {
            [] => Some((Letter::Void, &[][..])),
            [Letter::Buffer | Letter::TextReference | Letter::UserData | Letter::Interpreter, ..] => None,
            [result, Letter::Void] => Some((result, &[])),
            [result, ref params @ ..] => Some((result, params)),
        });
        signature
            .filter(|(_, params)| params.len() < MOST_LETTERS && !params.contains(&Letter::Void))
            .filter(|(_, params)| fixed.is_none_or(|fixed| (1..=params.len()).contains(&fixed)))
            .map(|(result, params)| Signature { result, params: params.into(), fixed })
            .ok_or_else(|| error(ErrorType::ValueError, format!("'{text}' is not a valid NCI signature")))
    }

    /// Adds the `...` that a function of the C library has, if it was left out.
    pub fn allow_for_standard_function(&mut self, name: Str) {
        let listed = STANDARD_VARIADICS.iter().find(|(_, names)| names.split(' ').any(|each| name.is(each)));
        self.fixed = self.fixed.or(listed.map(|it| it.0).filter(|&fixed| fixed <= self.params.len()));
    }

    /// Each parameter as it is passed.
    pub fn passed(&self) -> impl ExactSizeIterator<Item = Letter> {
        let fixed = self.fixed.unwrap_or(usize::MAX);
        self.params
            .iter()
            .enumerate()
            .map(move |(at, &letter)| if at < fixed { letter } else { letter.promoted() })
    }

    pub fn interface(&self) -> Res<Cif> {
        let (params, result) = (self.passed().map(Letter::c_type), self.result.c_type());
        let interface = match self.fixed {
            Some(fixed) => Cif::try_new_variadic(params, fixed, result),
            None => Cif::try_new(params, result),
        };
        interface
            .map_err(|_| error(ErrorType::ValueError, "this platform cannot make a call with that signature"))
    }
}
