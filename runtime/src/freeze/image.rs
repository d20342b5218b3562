//! The bytes of an image: a header, then a record for each PMC. `docs/freeze.md` gives the layout.

use conure_pbc::{Charset, Encoding, Type};

use crate::Vm;
use crate::error::{ErrorType, Res, Unwind, error, fail};
use crate::heap::{Heap, Str};
use crate::string::{Format, View, check_length};

const MAGIC: &[u8; 4] = b"\x89CNI";
const VERSION: u8 = 1;
/// The magic number, the version, and a checksum of all that follows.
const HEADER_LEN: usize = 9;
const MODULE_NAME: &str = "(module)";

const INT: u8 = b'I';
const NUM: u8 = b'N';
const NULL_STRING: u8 = b'0';
const NARROW_STRING: u8 = b'S';
const WIDE_STRING: u8 = b'W';
const PMC: u8 = b'P';

/// What a record describes.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Pmc(Type),
    /// The bytecode that some subs belong to.
    Module,
}

/// The number of a record, counted from 1. The null PMC is 0.
pub type Reference = usize;

#[derive(Clone, Copy)]
pub enum Field {
    Int(i64),
    Num(f64),
    Str(Str),
    Pmc(Reference),
}

pub struct Record {
    pub sort: Sort,
    pub read_only: bool,
    pub properties: Reference,
    pub fields: Vec<Field>,
}

#[cold]
pub fn damaged(fault: &str) -> Unwind {
    error(ErrorType::InvalidStringRepresentation, format!("thaw: the image is damaged: {fault}"))
}

pub struct Writer {
    bytes: Vec<u8>,
    /// The sorts met so far. An image numbers them in this order.
    sorts: Vec<Sort>,
    /// Up to this length, the heap need not be asked again.
    afforded: usize,
}

impl Writer {
    pub fn new() -> Writer {
        Writer { bytes: [&MAGIC[..], &[VERSION, 0, 0, 0, 0]].concat(), sorts: Vec::new(), afforded: 0 }
    }

    pub fn record(&mut self, heap: &Heap, record: &Record) -> Res<()> {
        let known = self.sorts.iter().position(|&sort| sort == record.sort);
        self.count(known.unwrap_or(self.sorts.len()));
        if known.is_none() {
            let name = if let Sort::Pmc(pmc_type) = record.sort { pmc_type.name() } else { MODULE_NAME };
            self.run(name.as_bytes());
            self.sorts.push(record.sort);
        }
        self.bytes.push(record.read_only.into());
        self.count(record.properties);
        self.count(record.fields.len());
        for &field in &record.fields {
            // One string may be in any number of fields.
            let len = self.bytes.len() + if let Field::Str(text) = field { text.len() } else { 0 };
            if len > self.afforded {
                heap.afford_text(len, false)?;
                self.afforded = len + len / 8;
            }
            self.field(field);
        }
        Ok(())
    }

    pub fn finish(mut self, heap: &mut Heap) -> Res<Str> {
        check_length(self.bytes.len())?;
        let (header, body) = self.bytes.split_at_mut(HEADER_LEN);
        header[MAGIC.len() + 1..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
        Ok(heap.new_str(Format::BINARY, View::Narrow(&self.bytes)))
    }

    fn field(&mut self, field: Field) {
        match field {
            Field::Int(int) => {
                self.bytes.push(INT);
                self.number(((int << 1) ^ (int >> 63)) as u64);
            }
            Field::Num(num) => {
                self.bytes.push(NUM);
                self.bytes.extend(num.to_le_bytes());
            }
            Field::Str(text) if text.is_null() => self.bytes.push(NULL_STRING),
            Field::Str(text) => self.string(text),
            Field::Pmc(reference) => {
                self.bytes.push(PMC);
                self.count(reference);
            }
        }
    }

    fn string(&mut self, text: Str) {
        let (Format { charset, encoding }, narrow) = (text.format(), text.view().narrowed());
        self.bytes.extend([
            if narrow.is_some() { NARROW_STRING } else { WIDE_STRING },
            charset as u8,
            encoding as u8,
        ]);
        if let Some(bytes) = narrow {
            return self.run(&bytes);
        }
        self.count(text.len());
        text.view().codes().for_each(|code| self.number(code.into()));
    }

    fn run(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.bytes.extend(bytes);
    }

    fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    fn number(&mut self, number: u64) {
        _ = leb128::write::unsigned(&mut self.bytes, number);
    }
}

/// Decodes an image. Its references have yet to be checked.
pub fn read(vm: &mut Vm, image: &[u8]) -> Res<Vec<Record>> {
    let mut reader = Reader { rest: checked_body(image)?, sorts: Vec::new(), vm, held: 0, afforded: 0 };
    std::iter::from_fn(|| (!reader.rest.is_empty()).then(|| reader.record())).collect()
}

fn checked_body(image: &[u8]) -> Res<&[u8]> {
    let refuse = |fault: &str| fail(ErrorType::InvalidStringRepresentation, format!("thaw: {fault}"));
    match image.strip_prefix(MAGIC).map(<[u8]>::split_first_chunk) {
        None => refuse("this is not an image that Conure's freeze made"),
        Some(Some((&[version, _, _, _, _], _))) if version > VERSION => refuse(&format!(
            "this image has format version {version}, which needs a newer Conure (this one reads up to {VERSION})"
        )),
        Some(Some((&[VERSION, ref sum @ ..], body))) if *sum == crc32fast::hash(body).to_le_bytes() => {
            Ok(body)
        }
        Some(_) => Err(damaged("the checksum is wrong")),
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    sorts: Vec<Sort>,
    vm: &'a mut Vm,
    /// The bytes that the records take, and up to how many the heap need not be asked again.
    held: usize,
    afforded: usize,
}

impl<'a> Reader<'a> {
    /// A record or a field takes many times the bytes that it has in the image, and about twice those of what is made
    /// of it. So they count as an op's two working copies.
    fn hold(&mut self, bytes: usize) -> Res<()> {
        self.held += bytes;
        if self.held > self.afforded {
            self.afforded = self.held + self.held / 8;
            self.vm.heap.afford(self.held / 2)?;
        }
        self.vm.checkpoint()
    }

    // Lists grow as their members arrive, so a false count cannot claim memory.
    fn record(&mut self) -> Res<Record> {
        self.hold(size_of::<Record>())?;
        Ok(Record {
            sort: self.sort()?,
            read_only: self.byte()? != 0,
            properties: self.number()?,
            fields: (0..self.number::<usize>()?).map(|_| self.field()).collect::<Res<_>>()?,
        })
    }

    fn sort(&mut self) -> Res<Sort> {
        let number: usize = self.number()?;
        if number == self.sorts.len() {
            let name = String::from_utf8_lossy(self.run()?);
            self.sorts.push(match Type::named(&name) {
                Some(pmc_type) => Sort::Pmc(pmc_type),
                None if name == MODULE_NAME => Sort::Module,
                None => {
                    return fail(ErrorType::NoClass, format!("thaw: the type '{name}' needs a newer Conure"));
                }
            });
        }
        self.sorts.get(number).copied().ok_or_else(|| damaged("a type has no name"))
    }

    fn field(&mut self) -> Res<Field> {
        self.hold(size_of::<Field>())?;
        Ok(match self.byte()? {
            INT => self.number().map(|bits: u64| Field::Int((bits >> 1) as i64 ^ -((bits & 1) as i64)))?,
            NUM => Field::Num(f64::from_le_bytes(self.take(8)?.try_into().unwrap_or_default())),
            NULL_STRING => Field::Str(Str::NULL),
            tag @ (NARROW_STRING | WIDE_STRING) => Field::Str(self.string(tag == WIDE_STRING)?),
            PMC => Field::Pmc(self.number()?),
            _ => return Err(damaged("a field is of no known kind")),
        })
    }

    fn string(&mut self, wide: bool) -> Res<Str> {
        let labels = Charset::numbered(self.byte()?.into()).zip(Encoding::numbered(self.byte()?.into()));
        let (charset, encoding) =
            labels.ok_or_else(|| damaged("a string has no known charset or encoding"))?;
        let codes: Vec<u32>;
        let chars = if wide {
            codes = (0..self.number::<usize>()?).map(|_| self.number()).collect::<Res<_>>()?;
            View::Wide(&codes)
        } else {
            View::Narrow(self.run()?)
        };
        let text = self.vm.heap.new_str(Format { charset, encoding }, chars);
        Ok(self.vm.heap.frozen(text))
    }

    fn run(&mut self) -> Res<&'a [u8]> {
        self.number().and_then(|len| self.take(len))
    }

    fn take(&mut self, len: usize) -> Res<&'a [u8]> {
        self.rest.split_off(..len).ok_or_else(|| damaged("it ends too soon"))
    }

    fn byte(&mut self) -> Res<u8> {
        Ok(self.take(1)?[0])
    }

    fn number<T: TryFrom<u64>>(&mut self) -> Res<T> {
        let number = leb128::read::unsigned(&mut self.rest).ok();
        number.and_then(|number| number.try_into().ok()).ok_or_else(|| damaged("a number is out of range"))
    }
}
