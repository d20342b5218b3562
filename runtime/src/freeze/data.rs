//! Freezing scalars and containers: the fields of each type, and how it is rebuilt from them.

use conure_pbc::{ItemFlags, Kind, Type};
use num_bigint::BigInt;
use num_complex::Complex64;

use super::{Fields, entry_fields, wrong_field};
use crate::Vm;
use crate::control::Exception;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Element, Pmc, Storage, Str};
use crate::pmc::array::multi::MultiArray;
use crate::pmc::array::sarray::SArray;
use crate::pmc::hash::capture::Capture;
use crate::pmc::hash::pair::Pair;
use crate::pmc::hash::registry::AddrRegistry;
use crate::scope::HllId;
use crate::string::{Format, View};
use crate::value::{Scalar, Value};

const TASK_ATTRIBUTES: [(&str, Kind); 8] = [
    ("id", Kind::Int),
    ("priority", Kind::Int),
    ("birthtime", Kind::Num),
    ("type", Kind::Str),
    ("subtype", Kind::Str),
    ("status", Kind::Str),
    ("code", Kind::Pmc),
    ("data", Kind::Pmc),
];

pub fn describe(vm: &mut Vm, pmc: Pmc) -> Res<Vec<Value>> {
    fn elements<T: Element + Into<Value>>(vm: &Vm, array: Pmc) -> Vec<Value> {
        vm.heap.elements::<T>(array).iter().map(|&element| element.into()).collect()
    }
    Ok(match pmc.storage() {
        Storage::Plain if pmc.pmc_type() == Type::Float => vec![pmc.num().into()],
        Storage::Plain => vec![pmc.int().into()],
        Storage::String => vec![pmc.string().into()],
        Storage::Pmc => vec![pmc.referent().into()],
        Storage::Vector(Kind::Int) => elements::<i64>(vm, pmc),
        Storage::Vector(Kind::Num) => elements::<f64>(vm, pmc),
        Storage::Vector(Kind::Str) => elements::<Str>(vm, pmc),
        Storage::Vector(Kind::Pmc) => elements::<Pmc>(vm, pmc),
        Storage::Bytes => {
            let bytes: Vec<u8> = vm.heap.elements::<bool>(pmc).iter().map(|&bit| bit.into()).collect();
            vec![vm.heap.new_str(Format::BINARY, View::Narrow(&bytes)).into()]
        }
        Storage::Buffer => vec![pmc.get_string(vm)?.into()],
        Storage::Slots | Storage::Boxed => describe_body(vm, pmc)?,
    })
}

pub fn rebuild(vm: &mut Vm, pmc_type: Type, mut fields: Fields) -> Res<Pmc> {
    fn array<T: Element + Scalar>(vm: &mut Vm, pmc_type: Type, mut fields: Fields) -> Res<Pmc> {
        vm.heap.new_array(pmc_type, &fields.remaining(Fields::take::<T>)?)
    }
    match Storage::of(pmc_type) {
        Storage::Plain => match pmc_type {
            Type::Float => Ok(vm.heap.new_float(fields.take()?)),
            Type::Integer => Ok(vm.heap.new_integer(fields.take()?)),
            Type::Boolean => Ok(vm.heap.new_plain(pmc_type, (fields.take::<i64>()? != 0).into())),
            _ => Ok(vm.heap.new_blank(Type::Undef)),
        },
        Storage::String => {
            let pmc = vm.heap.new_blank(pmc_type);
            vm.heap.become_string(pmc, pmc_type, fields.take()?);
            Ok(pmc)
        }
        Storage::Pmc => {
            let pmc = vm.heap.new_blank(pmc_type);
            vm.heap.become_reference(pmc, pmc_type, fields.take()?);
            Ok(pmc)
        }
        Storage::Vector(Kind::Int) => array::<i64>(vm, pmc_type, fields),
        Storage::Vector(Kind::Num) => array::<f64>(vm, pmc_type, fields),
        Storage::Vector(Kind::Str) => array::<Str>(vm, pmc_type, fields),
        Storage::Vector(Kind::Pmc) => array::<Pmc>(vm, pmc_type, fields),
        Storage::Bytes => {
            let bits: Vec<bool> = fields.take::<Str>()?.view().codes().map(|byte| byte != 0).collect();
            vm.heap.new_array(pmc_type, &bits)
        }
        Storage::Buffer => vm.heap.new_array::<u8>(pmc_type, &fields.take::<Str>()?.bytes()),
        Storage::Slots | Storage::Boxed => rebuild_body(vm, pmc_type, fields),
    }
}

fn describe_body(vm: &mut Vm, pmc: Pmc) -> Res<Vec<Value>> {
    let heap = &mut vm.heap;
    Ok(match pmc.pmc_type() {
        Type::BigInt => {
            let bytes = heap.body::<BigInt>(pmc)?.to_signed_bytes_le();
            vec![heap.new_str(Format::BINARY, View::Narrow(&bytes)).into()]
        }
        Type::Complex => heap.body(pmc).map(|&Complex64 { re, im }| vec![re.into(), im.into()])?,
        Type::Hash => entry_fields(heap.hash_entries(pmc)).collect(),
        Type::OrderedHash => entry_fields(heap.ordered_entries(pmc)?).collect(),
        Type::Pair => heap.body(pmc).map(|&Pair { key, value }| vec![key.into(), value.into()])?,
        Type::Capture => heap.body(pmc).map(|&Capture { array, hash }| vec![array.into(), hash.into()])?,
        Type::AddrRegistry => heap
            .body::<AddrRegistry>(pmc)?
            .counts
            .iter()
            .flat_map(|(&key, &count)| [key.into(), count.into()])
            .collect(),
        Type::Key => {
            let parts = heap.flagged_key_parts(pmc).into_iter();
            parts.flat_map(|(part, flags)| [part, i64::from(flags.bits()).into()]).collect()
        }
        Type::SArray => {
            let SArray { capacity, entries } = heap.body(pmc)?;
            let set = entries.iter().zip(0..).filter_map(|(&entry, index)| Some([Value::Int(index), entry?]));
            [Value::Int(*capacity as i64)].into_iter().chain(set.flatten()).collect()
        }
        Type::MultiArray => {
            let MultiArray { dimensions, elements } = heap.body(pmc)?;
            [Value::Pmc(*elements)].into_iter().chain(dimensions.iter().map(|&len| len.into())).collect()
        }
        Type::Exception => {
            let &Exception { fields, rest, .. } = heap.body(pmc)?;
            fields.into_iter().chain([rest.into()]).collect()
        }
        Type::Task | Type::SchedulerMessage => {
            let field = |&(name, kind)| {
                let name = vm.heap.str_from(name);
                Value::Pmc(pmc.get_attr_str(vm, name)?).to_kind(vm, kind)
            };
            TASK_ATTRIBUTES.iter().map(field).collect::<Res<_>>()?
        }
        other => {
            return fail(
                ErrorType::Unimplemented,
                format!("a PMC of type '{}' cannot be frozen", other.name()),
            );
        }
    })
}

fn rebuild_body(vm: &mut Vm, pmc_type: Type, mut fields: Fields) -> Res<Pmc> {
    let heap = &mut vm.heap;
    Ok(match pmc_type {
        Type::BigInt => {
            heap.new_boxed(pmc_type, BigInt::from_signed_bytes_le(&fields.take::<Str>()?.bytes()))
        }
        Type::Complex => heap.new_boxed(pmc_type, Complex64::new(fields.take()?, fields.take()?)),
        Type::Hash | Type::OrderedHash => {
            let hash = vm.new_pmc(pmc_type)?;
            for (name, value) in fields.remaining(|fields| Ok((fields.name()?, fields.value()?)))? {
                vm.checkpoint()?;
                hash.set_keyed(vm, name.into(), value)?;
            }
            hash
        }
        Type::Pair => heap.new_boxed(pmc_type, Pair { key: fields.take()?, value: fields.take()? }),
        Type::Capture => heap.new_boxed(pmc_type, Capture { array: fields.take()?, hash: fields.take()? }),
        Type::AddrRegistry => {
            let counts = fields.remaining(|fields| Ok((fields.take()?, fields.take()?)))?;
            heap.new_boxed(pmc_type, AddrRegistry { counts: counts.into_iter().collect() })
        }
        Type::Key => {
            let flags =
                |bits| u16::try_from(bits).ok().and_then(ItemFlags::from_bits).ok_or_else(wrong_field);
            vm.new_key(&fields.remaining(|fields| Ok((fields.value()?, flags(fields.count()?)?)))?)
        }
        Type::SArray => {
            let array = vm.new_pmc(pmc_type)?;
            if let capacity @ 1.. = fields.take::<i64>()? {
                array.set_integer_native(vm, capacity)?;
            }
            for (index, entry) in fields.remaining(|fields| Ok((fields.take::<i64>()?, fields.value()?)))? {
                array.set_keyed(vm, index.into(), entry)?;
            }
            array
        }
        Type::MultiArray => {
            let (elements, dimensions) = (fields.part(Type::Array)?, fields.remaining(Fields::take)?);
            heap.new_boxed(pmc_type, MultiArray { dimensions, elements })
        }
        Type::Exception => {
            let mut exception = Exception::default();
            for field in &mut exception.fields {
                *field = fields.value()?;
            }
            heap.new_boxed(
                pmc_type,
                Exception { rest: fields.part_or_null(Type::ResizablePmcArray)?, ..exception },
            )
        }
        Type::Task | Type::SchedulerMessage => {
            let task = vm.new_pmc(pmc_type)?;
            for (name, _) in TASK_ATTRIBUTES {
                let (name, value) = (vm.heap.str_from(name), vm.box_for(HllId::PARROT, fields.value()?)?);
                task.set_attr_str(vm, name, value)?;
            }
            task
        }
        _ => return Err(wrong_field()),
    })
}
