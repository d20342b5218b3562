//! `freeze` and `thaw`: writing a PMC and all that it reaches as a string, and rebuilding them.
//!
//! Each PMC becomes a record of plain values and references to other records. Thawing first gives
//! every record its PMC and only then fills them in, so neither depth nor cycles need recursion.

mod class;
mod code;
mod data;
mod image;

use conure_pbc::Type;
use indexmap::IndexSet;

pub use code::FrozenModules;

use crate::Vm;
use crate::code::Unit;
use crate::error::{Res, Unwind};
use crate::heap::{Pmc, Str};
use crate::value::{Scalar, Value};
use image::{Field, Record, Reference, Sort, Writer, damaged};

impl Vm {
    pub(crate) fn freeze(&mut self, root: Pmc) -> Res<Str> {
        self.freeze_for(Pmc::NULL, root)
    }

    pub(crate) fn thaw(&mut self, image: Str) -> Res<Pmc> {
        self.thaw_for(Pmc::NULL, &image.view().narrowed().unwrap_or_default())
    }

    /// Makes an image that will be stored in the module of the unit `home`, and so can refer to its subs.
    pub(crate) fn freeze_for(&mut self, home: Pmc, root: Pmc) -> Res<Str> {
        let mut met: IndexSet<Pmc, foldhash::fast::RandomState> = root.non_null().into_iter().collect();
        let (mut writer, mut written) = (Writer::new(), 0);
        while let Some(&pmc) = met.get_index(written) {
            self.checkpoint()?;
            self.heap.afford(pmc.vector_len() * size_of::<Value>())?;
            let is_unit = self.heap.try_body::<Unit>(pmc).is_some();
            let sort = if is_unit { Sort::Module } else { Sort::Pmc(pmc.pmc_type()) };
            let values = match Family::of(sort) {
                Family::Module if pmc == home => Vec::new(),
                Family::Module => code::describe_module(self, pmc)?,
                Family::Sub | Family::Eval => code::describe(self, pmc)?,
                Family::Named | Family::Class | Family::Object => class::describe(self, pmc)?,
                Family::Data => data::describe(self, pmc)?,
            };
            let mut refer = |pmc: Pmc| pmc.non_null().map_or(0, |pmc| met.insert_full(pmc).0 + 1);
            let properties = refer(self.heap.properties(pmc));
            let fields = values.into_iter().map(|value| match value {
                Value::Int(int) => Field::Int(int),
                Value::Num(num) => Field::Num(num),
                Value::Str(text) => Field::Str(text),
                Value::Pmc(pmc) => Field::Pmc(refer(pmc)),
            });
            writer.record(
                &self.heap,
                &Record { sort, read_only: pmc.is_read_only(), properties, fields: fields.collect() },
            )?;
            written += 1;
        }
        writer.finish(&mut self.heap)
    }

    pub(crate) fn thaw_for(&mut self, home: Pmc, image: &[u8]) -> Res<Pmc> {
        self.heap.afford(image.len())?;
        let records = image::read(self, image)?;
        let pmcs = records.iter().map(|_| self.heap.new_blank(Type::Undef)).collect();
        let mut thawing = Thawing { records: &records, pmcs, is_new: vec![true; records.len()], home };
        thawing.find_identities(self)?;
        thawing.fill_in(self)?;
        Ok(thawing.pmcs.first().copied().unwrap_or_default())
    }
}

/// The sorts of record, by how they are rebuilt.
#[derive(Clone, Copy, PartialEq)]
enum Family {
    Module,
    Sub,
    Eval,
    /// What a VM has one of, or one under each name.
    Named,
    Class,
    Object,
    Data,
}

impl Family {
    fn of(sort: Sort) -> Family {
        use Type::*;
        match sort {
            Sort::Module => Family::Module,
            Sort::Pmc(Sub | Closure | Coroutine) => Family::Sub,
            Sort::Pmc(Eval) => Family::Eval,
            Sort::Pmc(NameSpace | PmcProxy | Env | Os | File | Random | ParrotInterpreter | Scheduler) => {
                Family::Named
            }
            Sort::Pmc(Class | Role) => Family::Class,
            Sort::Pmc(Object) => Family::Object,
            Sort::Pmc(_) => Family::Data,
        }
    }
}

struct Thawing<'a> {
    records: &'a [Record],
    /// The PMC of each record. Most are an Undef until their content is moved in.
    pmcs: Vec<Pmc>,
    /// False where the VM had the PMC already, which is then left as it is.
    is_new: Vec<bool>,
    home: Pmc,
}

/// A PMC that the VM had, or one that thawing made.
enum Identity {
    Found(Pmc),
    New(Pmc),
}

impl Thawing<'_> {
    fn members(&self, family: Family) -> Vec<usize> {
        (0..self.records.len()).filter(|&index| Family::of(self.records[index].sort) == family).collect()
    }

    fn fields(&self, index: usize) -> Fields<'_> {
        Fields { rest: &self.records[index].fields, thawing: self }
    }

    fn pmc_type(&self, index: usize) -> Type {
        if let Sort::Pmc(pmc_type) = self.records[index].sort { pmc_type } else { Type::Default }
    }

    /// The PMC of a record that programs may see, which that of a module is not.
    fn pmc(&self, reference: Reference) -> Res<Pmc> {
        let Some(index) = reference.checked_sub(1) else { return Ok(Pmc::NULL) };
        let record = self.records.get(index).filter(|record| record.sort != Sort::Module);
        record.map(|_| self.pmcs[index]).ok_or_else(|| damaged("a reference leads nowhere"))
    }

    /// Settles the PMCs that cannot be made later and moved in, as the VM knows them by their address.
    fn find_identities(&mut self, vm: &mut Vm) -> Res<()> {
        self.pmc(self.records.len().min(1))?;
        for family in [Family::Module, Family::Sub, Family::Named, Family::Class] {
            for index in self.members(family) {
                vm.checkpoint()?;
                let (pmc_type, fields) = (self.pmc_type(index), self.fields(index));
                let identity = match family {
                    Family::Module => code::find_module(vm, fields)?,
                    Family::Sub => code::find_sub(vm, pmc_type, fields)?,
                    _ => class::find(vm, pmc_type, fields)?,
                };
                self.is_new[index] = matches!(identity, Identity::New(_));
                let (Identity::Found(pmc) | Identity::New(pmc)) = identity;
                self.pmcs[index] = pmc;
            }
        }
        Ok(())
    }

    fn fill_in(&self, vm: &mut Vm) -> Res<()> {
        let new = |family| self.members(family).into_iter().filter(|&index| self.is_new[index]);
        for index in new(Family::Data) {
            vm.checkpoint()?;
            let made = data::rebuild(vm, self.pmc_type(index), self.fields(index))?;
            vm.heap.transplant(self.pmcs[index], made);
        }
        for index in new(Family::Class) {
            vm.checkpoint()?;
            class::fill_class(vm, self.pmcs[index], self.fields(index))?;
        }
        for index in new(Family::Object) {
            vm.checkpoint()?;
            let made = class::rebuild_object(vm, self.fields(index))?;
            vm.heap.transplant(self.pmcs[index], made);
        }
        new(Family::Module)
            .try_for_each(|index| code::fill_module(vm, self.pmcs[index], self.fields(index)))?;
        for index in new(Family::Eval) {
            vm.checkpoint()?;
            let made = code::rebuild_eval(vm, self.fields(index))?;
            vm.heap.transplant(self.pmcs[index], made);
        }
        for (index, record) in self.records.iter().enumerate().filter(|&(index, _)| self.is_new[index]) {
            match self.pmc(record.properties)?.non_null() {
                Some(hash) if hash.pmc_type() == Type::Hash => vm.heap.set_properties(self.pmcs[index], hash),
                Some(_) => return Err(wrong_field()),
                None => {}
            }
            self.pmcs[index].set_read_only(record.read_only && record.sort != Sort::Module);
        }
        Ok(())
    }
}

#[cold]
fn wrong_field() -> Unwind {
    damaged("a record does not suit its type")
}

/// The fields of a record that have not been taken yet.
#[derive(Clone, Copy)]
struct Fields<'a> {
    rest: &'a [Field],
    thawing: &'a Thawing<'a>,
}

impl Fields<'_> {
    fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    fn value(&mut self) -> Res<Value> {
        Ok(match *self.rest.split_off_first().ok_or_else(wrong_field)? {
            Field::Int(int) => int.into(),
            Field::Num(num) => num.into(),
            Field::Str(text) => text.into(),
            Field::Pmc(reference) => self.thawing.pmc(reference)?.into(),
        })
    }

    fn take<T: Scalar>(&mut self) -> Res<T> {
        T::exactly(self.value()?).ok_or_else(wrong_field)
    }

    fn count(&mut self) -> Res<usize> {
        usize::try_from(self.take::<i64>()?).map_err(|_| wrong_field())
    }

    /// A count, and then that many of what `one` takes.
    fn counted<T>(&mut self, mut one: impl FnMut(&mut Self) -> Res<T>) -> Res<Vec<T>> {
        (0..self.count()?).map(|_| one(self)).collect()
    }

    /// What `one` takes, again and again until no field is left.
    fn remaining<T>(&mut self, mut one: impl FnMut(&mut Self) -> Res<T>) -> Res<Vec<T>> {
        std::iter::from_fn(|| (!self.is_empty()).then(|| one(self))).collect()
    }

    /// A string that is not null.
    fn name(&mut self) -> Res<Str> {
        Some(self.take::<Str>()?).filter(|name| !name.is_null()).ok_or_else(wrong_field)
    }

    fn entry(&mut self) -> Res<(Str, Pmc)> {
        Ok((self.name()?, self.take()?))
    }

    /// The unit of a module.
    fn unit(&mut self) -> Res<Pmc> {
        self.of_sort(Sort::Module)
    }

    /// A PMC that its holder takes to be of this type.
    fn part(&mut self, pmc_type: Type) -> Res<Pmc> {
        self.of_sort(Sort::Pmc(pmc_type))
    }

    fn part_or_null(&mut self, pmc_type: Type) -> Res<Pmc> {
        if let [Field::Pmc(0), ..] = self.rest { self.take() } else { self.part(pmc_type) }
    }

    fn of_sort(&mut self, sort: Sort) -> Res<Pmc> {
        let Some(&Field::Pmc(reference)) = self.rest.split_off_first() else { return Err(wrong_field()) };
        let index = reference.wrapping_sub(1);
        let record = self.thawing.records.get(index).filter(|record| record.sort == sort);
        record.map(|_| self.thawing.pmcs[index]).ok_or_else(wrong_field)
    }
}

/// The fields for names and their values.
fn entry_fields<V: Into<Value>>(entries: impl IntoIterator<Item = (Str, V)>) -> impl Iterator<Item = Value> {
    entries.into_iter().flat_map(|(name, value)| [name.into(), value.into()])
}
