//! The layout of a struct. A program gives it as an array with a type, a count and an offset for each
//! field; in an OrderedHash, the key of a type names its field.

use conure_pbc::{Kind, Type};

use super::datatype::DataType;
use super::property;
use super::structure::Struct;
use crate::Vm;
use crate::constants::Constants;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::Pmc;
use crate::pmc::hash::ordered::OrderedHash;
use crate::value::Value;

/// The elements that describe one field.
const ENTRY: i64 = 3;

/// A field as the layout now describes it. Programs may edit a layout at any time.
pub struct Field {
    pub data_type: DataType,
    /// The PMC that holds the type. Its properties describe a nested struct or a function.
    pub description: Pmc,
    pub count: usize,
    pub offset: usize,
}

impl Field {
    fn read(vm: &mut Vm, layout: Pmc, entry: i64) -> Res<Field> {
        let (description, [type_number, count, offset]) =
            match vm.heap.elements::<Pmc>(layout).get(entry as usize..) {
                Some(&[first, second, third, ..])
                    if [first, second, third].iter().all(|each| each.is(Type::Integer)) =>
                {
                    (first, [first, second, third].map(Pmc::int))
                }
                _ => {
                    let description = layout.get_keyed(vm, entry.into(), Kind::Pmc)?.to_pmc(vm)?;
                    let type_number = description.get_integer(vm)?;
                    let mut number =
                        |index: i64| layout.get_keyed(vm, (entry + index).into(), Kind::Int)?.to_int(vm);
                    (description, [type_number, number(1)?, number(2)?])
                }
            };
        let data_type = DataType::numbered(type_number)
            .ok_or_else(|| error(ErrorType::TypeError, "Illegal type in initializer for struct"))?;
        Ok(Field { data_type, description, count: count.max(1) as usize, offset: offset.max(0) as usize })
    }

    /// The field of a struct that a name or a position stands for.
    pub fn find(vm: &mut Vm, owner: Pmc, key: Value) -> Res<Field> {
        let Some(layout) = vm.heap.body::<Struct>(owner)?.layout.non_null() else {
            return fail(ErrorType::ValueError, "Missing struct initializer");
        };
        let entry = match key {
            Value::Str(_) if layout.pmc_type() != Type::OrderedHash => {
                return fail(ErrorType::TypeError, "unhandled type aggregate");
            }
            Value::Str(name) => {
                match vm.heap.body::<OrderedHash>(layout)?.positions.get(vm.heap.name(name)) {
                    Some(&position) => position as i64 / ENTRY * ENTRY,
                    None => return fail(ErrorType::KeyError, "key doesn't exist"),
                }
            }
            _ => key.to_int(vm)?.saturating_mul(ENTRY),
        };
        match layout.elements(vm)? {
            len if (0..len).contains(&entry) => Field::read(vm, layout, entry),
            len => {
                fail(ErrorType::ValueError, format!("Non existent elements in struct ix = {entry} n={len}"))
            }
        }
    }

    /// The struct that gives the layout of a nested one, or of one that is pointed at.
    pub fn nested(&self, vm: &mut Vm) -> Res<Pmc> {
        let nested = property(vm, self.description, "_struct")?;
        match vm.heap.try_body::<Struct>(nested) {
            Some(_) => Ok(nested),
            None => fail(ErrorType::TypeError, "no initializer available for nested struct"),
        }
    }

    /// The size and the alignment of one element.
    pub fn measure(&self, vm: &mut Vm) -> Res<(usize, usize)> {
        if self.data_type != DataType::Struct {
            return Ok((self.data_type.size(), self.data_type.size().max(1)));
        }
        let nested = self.nested(vm)?;
        let &Struct { size, alignment, .. } = vm.heap.body(nested)?;
        Ok((size.next_multiple_of(alignment), alignment))
    }
}

/// Fills in each count and offset that is 0, as a C compiler would, and gives the struct's size
/// (without padding at the end) and alignment.
pub fn complete(vm: &mut Vm, layout: Pmc) -> Res<(usize, usize)> {
    let len = layout.elements(vm)?;
    if len % ENTRY != 0 {
        return fail(ErrorType::TypeError, "Illegal initializer for struct");
    }
    let (mut end, mut size, mut strictest) = (0_usize, 0, 1);
    for entry in (0..len).step_by(ENTRY as usize) {
        let field = Field::read(vm, layout, entry)?;
        let (element, alignment) = field.measure(vm)?;
        let offset = if field.offset > 0 { field.offset } else { end.next_multiple_of(alignment) };
        end = offset.saturating_add(element.saturating_mul(field.count));
        if i64::try_from(end).is_err() {
            return fail(ErrorType::MemoryError, "the struct is too large");
        }
        layout.set_keyed(vm, (entry + 1).into(), (field.count as i64).into())?;
        layout.set_keyed(vm, (entry + 2).into(), (offset as i64).into())?;
        (size, strictest) = (size.max(end), strictest.max(alignment));
    }
    Ok((size, strictest))
}
