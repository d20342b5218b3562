//! Making, copying and morphing PMCs, and the attributes of objects.

use conure_pbc::{Slot, Type};

use super::class::{Class, is_class};
use super::registry::{Found, lineage};
use crate::Vm;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::pmc::{unsupported, vtable_of};
use crate::scope::HllId;
use crate::table::{Name, Table};
use crate::value::{Value, Values};

/// The attribute in which an object keeps its instance of a built-in parent.
const PROXY: &str = "proxy";

/// Where the instances of a class keep what.
#[derive(Default)]
pub struct Layout {
    number: u32,
    /// The declaring class and the name of each attribute. The first is in slot 1.
    pub attributes: Vec<(Pmc, Str)>,
    /// The slot of the nearest attribute with each name.
    by_name: Table<i64>,
    /// Each built-in parent, with the slot of its instance.
    builtins: Vec<(Type, usize)>,
}

impl Trace for Layout {
    fn trace(&self, tracer: &mut Tracer) {
        // The keys of `by_name` are among these.
        tracer.visit(&self.attributes);
        tracer.count_owned(self.by_name.bytes());
    }
}

impl Layout {
    /// The slot of the attribute that one class declares under a name.
    pub fn slot_of(&self, owner: Pmc, name: Name) -> Option<usize> {
        let nearest = *self.by_name.get(name)? as usize;
        let is_it = |&(other, text): &(Pmc, Str)| other == owner && text.view() == name.text().view();
        self.attributes[nearest - 1..].iter().position(is_it).map(|further| nearest + further)
    }
}

/// All that `new` does for some class, when that is little.
#[derive(Clone, Copy)]
pub enum Blueprint {
    Builtin(Type),
    /// `initialiser` is null, or the one sub to call on the new object.
    Plain {
        class: Pmc,
        number: u32,
        attributes: usize,
        initialiser: Pmc,
    },
}

fn is_reference(pmc: Pmc) -> bool {
    matches!(pmc.pmc_type(), Type::Ref | Type::SharedRef)
}

impl Vm {
    #[inline(always)]
    fn layout(&self, class: Pmc) -> Option<&Layout> {
        self.heap.try_body::<Class>(class)?.layout.as_ref()
    }

    #[inline]
    fn layout_of(&self, object: Pmc) -> Option<&Layout> {
        self.layout(*self.heap.slots(object).first()?)
    }

    /// The class number and attribute count of instances. The first call closes the class.
    #[inline]
    fn shape_of_instances(&mut self, class: Pmc) -> Res<(u32, usize)> {
        match self.layout(class) {
            Some(layout) => Ok((layout.number, layout.attributes.len())),
            None => self.lay_out(class),
        }
    }

    #[cold]
    fn lay_out(&mut self, class: Pmc) -> Res<(u32, usize)> {
        if !is_class(class) {
            return Err(unsupported(self, class, "instantiate"));
        }
        self.check_own_methods(class)?;
        let number = self.types.objects.layouts.checked_add(1);
        let number = number.ok_or_else(|| error(ErrorType::MemoryError, "too many classes"))?;
        self.types.objects.layouts = number;
        let mut layout = Layout { number, ..Layout::default() };
        for ancestor in self.resolved(class)?.order.clone() {
            if let Some(builtin) = self.class(ancestor)?.builtin {
                let name = self.heap.str_from(PROXY);
                layout.attributes.push((ancestor, self.heap.frozen(name)));
                layout.builtins.push((builtin, layout.attributes.len()));
            }
            layout
                .attributes
                .extend(self.class(ancestor)?.attributes.iter().map(|(name, _)| (ancestor, name)));
        }
        for (index, &(_, name)) in layout.attributes.iter().enumerate().rev() {
            layout.by_name.insert(self.heap.name(name), index as i64 + 1);
        }
        let count = layout.attributes.len();
        self.heap.charge_growth(class, size_of_val(&layout.attributes[..]) + layout.by_name.bytes());
        self.heap.body_mut::<Class>(class)?.layout = Some(layout);
        Ok((number, count))
    }

    /// How to do what `new` does without an initialiser, unless that takes more than an allocation and one call.
    pub(crate) fn blueprint(&mut self, hll: HllId, class: Value) -> Option<Blueprint> {
        let is_fixed = |name: Pmc| is_class(name) || matches!(name.pmc_type(), Type::Key | Type::NameSpace);
        if matches!(class, Value::Pmc(name) if !is_fixed(name)) {
            return None;
        }
        let class = match self.find_type(hll, class).ok()?? {
            Found::Builtin(Type::Delegate) => return None,
            Found::Builtin(pmc_type) => return Some(Blueprint::Builtin(pmc_type)),
            Found::Class(class) => class,
        };
        if let Some(pmc_type) = self.class(class).ok()?.builtin {
            return self.blueprint(hll, Value::Int(pmc_type as i64));
        }
        let (number, attributes) = self.shape_of_instances(class).ok()?;
        let resolved = self.resolved(class).ok()?;
        let mut initialisers = resolved.initialisers.iter().filter(|each| each.0 == Slot::Init);
        let initialiser = initialisers.next().map_or(Pmc::NULL, |each| each.1);
        let is_plain = resolved.builtins.is_empty() && initialisers.next().is_none();
        is_plain.then_some(Blueprint::Plain { class, number, attributes, initialiser })
    }

    /// What `new` makes of a type number, a name, a key, a namespace or a class, as seen from an HLL.
    pub(crate) fn instantiate_in(&mut self, hll: HllId, class: Value, initialiser: Option<Pmc>) -> Res<Pmc> {
        self.heap.hold();
        let made = self.instantiate_collecting(hll, class, initialiser);
        self.heap.release_hold();
        made
    }

    /// As `instantiate_in`, but garbage is collected while `init` overrides run.
    pub(crate) fn instantiate_collecting(&mut self, hll: HllId, class: Value, with: Option<Pmc>) -> Res<Pmc> {
        let with = with.and_then(Pmc::non_null);
        match self.required_type(hll, class)? {
            Found::Builtin(pmc_type) => self.new_builtin(pmc_type, with),
            Found::Class(class) => match self.class(class)?.builtin {
                Some(pmc_type) => self.new_builtin(pmc_type, with),
                None => self.new_instance(class, with),
            },
        }
    }

    #[inline]
    fn required_type(&mut self, hll: HllId, class: Value) -> Res<Found> {
        match (self.find_type(hll, class)?, class) {
            (Some(found), _) => Ok(found),
            (None, Value::Int(number)) => {
                fail(ErrorType::NoClass, format!("Illegal PMC enum ({number}) in new"))
            }
            (None, _) => {
                fail(ErrorType::NoClass, format!("Class '{}' not found", self.readable_name(class)?))
            }
        }
    }

    fn new_builtin(&mut self, pmc_type: Type, initialiser: Option<Pmc>) -> Res<Pmc> {
        match initialiser {
            Some(initialiser) => vtable_of(pmc_type).create_from(self, pmc_type, initialiser),
            None => self.new_pmc(pmc_type),
        }
    }

    /// An object of a class with every slot null.
    pub(crate) fn blank_instance(&mut self, class: Pmc) -> Res<Pmc> {
        let (number, attributes) = self.shape_of_instances(class)?;
        Ok(self.heap.new_object(class, number, attributes))
    }

    /// A hash as the initialiser sets attributes. Anything else is for the built-in parents.
    fn new_instance(&mut self, class: Pmc, initialiser: Option<Pmc>) -> Res<Pmc> {
        let object = self.blank_instance(class)?;
        let attributes = match initialiser {
            Some(hash) if self.provides(hash, "hash")? => Some(hash),
            _ => None,
        };
        let mut builtins = 0;
        while let Some((pmc_type, slot)) = self.builtin_slot(object, builtins) {
            let inner = self.new_builtin(pmc_type, initialiser.filter(|_| attributes.is_none()))?;
            self.heap.set_slot(object, slot, inner);
            builtins += 1;
        }
        if let Some(initialiser) = initialiser {
            let is_handled = self.resolved(class)?.initialisers.iter().any(|each| each.0 == Slot::InitPmc);
            if attributes.is_some() || !(is_handled || builtins > 0) {
                self.set_attributes_from(object, initialiser, is_handled)?;
            }
        }
        self.run_initialisers(class, object, initialiser)
    }

    fn set_attributes_from(&mut self, object: Pmc, hash: Pmc, skip_unknown: bool) -> Res<()> {
        let entries = hash.flatten_named(self)?;
        let _loan = self.heap.lend(size_of_val(&entries[..]))?;
        for (name, value) in entries {
            self.checkpoint()?;
            if !skip_unknown || self.slot_named(object, name).is_some() {
                let value = value.to_pmc(self)?;
                object.set_attr_str(self, name, value)?;
            }
        }
        Ok(())
    }

    pub(super) fn run_initialisers(&mut self, class: Pmc, object: Pmc, with: Option<Pmc>) -> Res<Pmc> {
        let all = [object.into(), with.unwrap_or_default().into(), class.into()];
        let (wanted, args) =
            if with.is_some() { (Slot::InitPmc, &all[..2]) } else { (Slot::Init, &all[..1]) };
        // An initialiser may change the class, so the list is not held across one.
        for index in 0.. {
            match self.resolved(class)?.initialisers.get(index) {
                Some(&(slot, sub)) if slot == wanted => {
                    drop(self.call_collecting(sub, Values::from(args), &all)?)
                }
                Some(_) => {}
                None => break,
            }
        }
        Ok(object)
    }

    #[inline]
    fn builtin_slot(&self, object: Pmc, index: usize) -> Option<(Type, usize)> {
        self.layout_of(object)?.builtins.get(index).copied()
    }

    /// The instance of its first built-in parent that an object holds.
    #[inline]
    pub(crate) fn builtin_within(&self, object: Pmc) -> Option<Pmc> {
        self.heap.slots(object).get(self.builtin_slot(object, 0)?.1)?.non_null()
    }

    /// The instance of this built-in type, or of one derived from it, that an object holds.
    pub(crate) fn instance_of_builtin(&self, object: Pmc, wanted: Type) -> Option<Pmc> {
        let builtins = &self.layout_of(object)?.builtins;
        let &(_, slot) = builtins.iter().find(|builtin| lineage(builtin.0).any(|base| base == wanted))?;
        self.heap.slots(object).get(slot)?.non_null()
    }

    #[inline]
    pub(super) fn slot_named(&self, object: Pmc, name: Str) -> Option<usize> {
        self.layout_of(object)?.by_name.get(self.heap.name(name)).map(|&slot| slot as usize)
    }

    /// The slot that `getattribute` and `setattribute` use for a name, if they simply use one.
    pub(crate) fn attribute_slot(&mut self, object: Pmc, name: Str) -> Option<usize> {
        // `copy` can give an object's class another layout, with more slots than the object has.
        let slot = self.slot_named(object, name).filter(|&slot| slot < self.heap.slots(object).len())?;
        let mut is_plain = |function| matches!(self.override_of(object, function), Ok(None));
        (is_plain(Slot::GetAttrStr) && is_plain(Slot::SetAttrStr)).then_some(slot)
    }

    /// The slot of the attribute that one of an object's classes declares.
    pub(crate) fn slot_declared_by(&mut self, object: Pmc, class: Pmc, name: Str) -> Res<usize> {
        let owner = self.find_class(class.into())?;
        match self.layout_of(object).and_then(|layout| layout.slot_of(owner, self.heap.name(name))) {
            Some(slot) => Ok(slot),
            None => {
                let class = self.readable_name(class.into())?;
                fail(ErrorType::AttribNotFound, format!("No such attribute '{name}' in class '{class}'"))
            }
        }
    }

    /// An object with the same attribute values, and copies of the built-in instances.
    pub(super) fn copy_object(&mut self, object: Pmc) -> Res<Pmc> {
        let Some(&class) = self.heap.slots(object).first() else { return self.new_pmc(object.pmc_type()) };
        let count = self.heap.slots(object).len() - 1;
        let copy = self.heap.new_object(class, object.class_number(), count);
        for slot in 1..=count {
            self.heap.set_slot(copy, slot, self.heap.slots(object)[slot]);
        }
        for index in 0.. {
            let Some((_, slot)) = self.builtin_slot(copy, index) else { break };
            if let Some(inner) = self.heap.slots(copy).get(slot).and_then(|inner| inner.non_null()) {
                let inner = self.deeper(|vm| inner.duplicate(vm))?;
                self.heap.set_slot(copy, slot, inner);
            }
        }
        Ok(copy)
    }

    /// What `copy` does: turns `target` into a clone of `source`.
    pub(crate) fn copy_into(&mut self, target: Pmc, source: Pmc) -> Res<()> {
        let mut clone = source.duplicate(self)?;
        // What an override returns may have other holders, so it is a copy of that which is taken apart.
        let mut origin = source;
        while self.override_of(origin, Slot::Clone)?.is_some() || is_reference(origin) {
            if clone.pmc_type() == Type::Object {
                clone = self.copy_object(clone)?;
                break;
            } else if is_reference(clone) || clone.pmc_type() == Type::Delegate {
                let referent = clone.referent();
                clone = self.new_pmc(clone.pmc_type())?;
                if !referent.is_null() {
                    clone.set_pmc(self, referent)?;
                }
                break;
            }
            self.checkpoint()?;
            (origin, clone) = (clone, clone.duplicate(self)?);
        }
        if clone == origin && clone != target {
            return fail(
                ErrorType::InvalidOperation,
                format!("a {} cannot be copied", clone.pmc_type().name()),
            );
        }
        self.replace_content(target, clone, "copy")
    }

    /// What `morph` does: turns a PMC into a new one of a type or class, unless it is one already.
    pub(crate) fn morph(&mut self, pmc: Pmc, class: Value) -> Res<()> {
        let hll = self.frame.code().hll;
        let is_already = match self.required_type(hll, class)? {
            Found::Builtin(pmc_type) => pmc.pmc_type() == pmc_type,
            Found::Class(class) => self.heap.slots(pmc).first() == Some(&class),
        };
        if is_already {
            return Ok(());
        }
        let made = self.instantiate_in(hll, class, None)?;
        let made = match made.pmc_type() {
            Type::Env | Type::Os | Type::File => {
                return fail(ErrorType::InvalidOperation, "Can't turn to a singleton type!");
            }
            // An `init` may have handed the object out.
            Type::Object => self.copy_object(made)?,
            _ => made,
        };
        self.replace_content(pmc, made, "morph")
    }

    fn replace_content(&mut self, target: Pmc, fresh: Pmc, function: &str) -> Res<()> {
        if target.is_null() || fresh.is_null() {
            return Err(unsupported(self, Pmc::NULL, function));
        }
        target.check_writable(function)?;
        self.transplant(target, fresh);
        Ok(())
    }

    /// As [`Heap::transplant`](crate::heap::Heap::transplant), for a target that a lookup may have found or passed over.
    pub(crate) fn transplant(&mut self, target: Pmc, fresh: Pmc) {
        if [target, fresh]
            .iter()
            .any(|&pmc| !Self::is_plain_data(pmc) || self.heap.try_body::<Class>(pmc).is_some())
        {
            self.invalidate_classes();
        }
        // Other classes may have the target as a parent.
        if let Some(class) = self.heap.try_body_without_barrier::<Class>(fresh) {
            class.is_subclassed = true;
        }
        self.note_morph_of(target);
        self.heap.transplant(target, fresh);
    }
}
