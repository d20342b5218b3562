//! Finding types and classes by name and by number, and the namespaces and proxies of the built-in types.

use conure_pbc::Type;

use super::class::{Class, is_class};
use super::operators::builtin_operators;
use crate::Vm;
use crate::constants::Constants;
use crate::control::{NativeFn, NativeSub};
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str, Trace, Tracer};
use crate::pmc::system::nci::DataType;
use crate::pmc::vtable_of;
use crate::scope::{HllId, Namespace};
use crate::table::Table;
use crate::value::{Value, Values};

/// Joins the parts of a registered name, so that `['A'; 'B']` and `'A;B'` stay apart.
const SEPARATOR: char = '\0';

#[derive(Default)]
pub struct Registry {
    /// Named classes. Their type numbers follow those of the built-in types.
    classes: Vec<Pmc>,
    /// The first class that any HLL gave each name.
    by_name: Table<Pmc>,
    /// By type; null until first needed.
    namespaces: Vec<Pmc>,
    proxies: Vec<Pmc>,
    /// The type that each native method belongs to.
    method_owners: foldhash::HashMap<Pmc, Type>,
}

impl Trace for Registry {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit_all([&self.classes, &self.namespaces, &self.proxies]);
        tracer.visit(&self.by_name);
        tracer.visit_all(self.method_owners.keys());
    }
}

fn entry_for(by_type: &[Pmc], pmc_type: Type) -> Option<Pmc> {
    by_type.get(pmc_type as usize).and_then(|entry| entry.non_null())
}

fn set_entry(by_type: &mut Vec<Pmc>, pmc_type: Type, entry: Pmc) {
    by_type.resize(Type::ALL.len(), Pmc::NULL);
    by_type[pmc_type as usize] = entry;
}

/// What a name, number, key, namespace or class stands for.
#[derive(Clone, Copy)]
pub enum Found {
    Builtin(Type),
    /// A Class or a Role; or a PMCProxy, where that is what was named.
    Class(Pmc),
}

/// A built-in type and its ancestors.
pub fn lineage(pmc_type: Type) -> impl Iterator<Item = Type> {
    std::iter::successors(Some(pmc_type), |&of| vtable_of(of).parent(of))
}

pub fn builtin_named(name: Str) -> Option<Type> {
    Type::named(str::from_utf8(&name.view().narrowed()?).ok()?)
}

/// The names and numbers of the types in `datatypes.pasm`. Those of C are written in lower case.
fn native_types() -> impl Iterator<Item = (String, i64)> {
    DataType::ALL.iter().map(|&(native, constant, number)| {
        let name = constant.trim_start_matches("DATATYPE_");
        let name = match native {
            DataType::Bit => "int1".to_owned(),
            _ if number < DataType::Char as i64 => name.to_owned(),
            _ => name.to_lowercase(),
        };
        (name, number)
    })
}

/// `pmctypes.pasm`
pub fn types_include_file() -> String {
    Type::ALL.iter().map(|&of| format!(".macro_const {} {}\n", of.name(), of as u8)).collect()
}

impl Vm {
    /// Gives the class of a namespace its type number. `path` starts with the HLL.
    pub(super) fn register_class(&mut self, class: Pmc, namespace: Pmc, path: &[Str]) -> Res<i64> {
        let path = path.get(1..).unwrap_or_default();
        let body = self.heap.body::<Namespace>(namespace)?;
        if is_class(body.class) || body.builtin.is_some() {
            let name = self.joined_name(path, ';')?;
            return fail(ErrorType::InvalidOperation, format!("Class '{name}' already registered!\n"));
        }
        let name = self.joined_name(path, SEPARATOR)?;
        let (name, registry) = (self.heap.name(name), &mut self.types.objects.registry);
        if registry.by_name.get(name).is_none() {
            registry.by_name.append(name, class);
        }
        registry.classes.push(class);
        Ok((Type::ALL.len() + registry.classes.len() - 1) as i64)
    }

    pub(super) fn type_numbered(&self, number: i64) -> Option<Found> {
        match usize::try_from(number).ok().filter(|&number| number > 0)?.checked_sub(Type::ALL.len()) {
            None => Type::numbered(number).map(Found::Builtin),
            Some(index) => self.types.objects.registry.classes.get(index).copied().map(Found::Class),
        }
    }

    /// Looks in an HLL's namespaces, then among the built-in types and the classes of every HLL.
    #[inline]
    pub(super) fn find_type(&mut self, hll: HllId, name: Value) -> Res<Option<Found>> {
        let root = self.hll(hll).namespace;
        let pmc = match name {
            Value::Int(number) => return Ok(self.type_numbered(number)),
            Value::Num(_) => return Ok(None),
            Value::Str(name) => return self.type_at(root, &[name]),
            Value::Pmc(pmc) => pmc,
        };
        Ok(match pmc.pmc_type() {
            Type::Class | Type::PmcProxy | Type::Role => Some(Found::Class(pmc)),
            Type::Null => None,
            Type::NameSpace => self.type_of_namespace(pmc),
            Type::Key | Type::ResizableStringArray | Type::FixedStringArray | Type::ResizablePmcArray => {
                let path = self.path_of(name)?;
                self.type_at(root, &path)?
            }
            _ => {
                let name = pmc.get_string(self)?;
                self.type_at(root, &[name])?
            }
        })
    }

    fn type_of_namespace(&self, namespace: Pmc) -> Option<Found> {
        let body = self.heap.try_body::<Namespace>(namespace)?;
        body.builtin.map(Found::Builtin).or(body.class.non_null().map(Found::Class))
    }

    #[inline]
    pub(super) fn type_at(&mut self, root: Pmc, path: &[Str]) -> Res<Option<Found>> {
        let step = |parent, &name| self.checkpoint().map(|()| self.namespace_entry(parent, name).child);
        let namespace = path.iter().try_fold(root, step)?;
        if let Some(found) = self.type_of_namespace(namespace) {
            return Ok(Some(found));
        }
        let name = if let [name] = *path { name } else { self.joined_name(path, SEPARATOR)? };
        let class = || self.types.objects.registry.by_name.get(self.heap.name(name)).copied();
        // A later Parrot's spelling, which a program's own class of that name hides.
        let alias = || name.is("ExceptionHandler").then_some(Found::Builtin(Type::ExceptionHandler));
        Ok(builtin_named(name).map(Found::Builtin).or_else(|| class().map(Found::Class)).or_else(alias))
    }

    /// What `get_class` gives: a class, a role, a proxy or null.
    pub(crate) fn find_class(&mut self, name: Value) -> Res<Pmc> {
        match self.find_type(self.frame.code().hll, name)? {
            Some(Found::Builtin(pmc_type)) => self.proxy_of(pmc_type),
            Some(Found::Class(class)) => Ok(class),
            None => Ok(Pmc::NULL),
        }
    }

    /// What `find_type` gives: a type number, or 0.
    pub(crate) fn find_type_number(&mut self, name: Value) -> Res<i64> {
        Ok(match self.find_type(self.frame.code().hll, name)? {
            Some(Found::Builtin(pmc_type)) => pmc_type as i64,
            Some(Found::Class(class)) => self.class(class)?.id,
            None => match name {
                Value::Str(name) => {
                    native_types().find(|native| name.is(&native.0)).map_or(0, |native| native.1)
                }
                _ => 0,
            },
        })
    }

    pub(crate) fn name_of_type_number(&mut self, number: i64) -> Res<Option<Str>> {
        Ok(match self.type_numbered(number) {
            Some(Found::Builtin(pmc_type)) => Some(self.heap.str_from(pmc_type.name())),
            Some(Found::Class(class)) => Some(class.get_string(self)?),
            None => {
                native_types().find(|native| native.1 == number).map(|native| self.heap.str_from(&native.0))
            }
        })
    }

    /// A tree of namespaces that holds the number of each type and named class under its name.
    pub(crate) fn class_names(&mut self) -> Res<Pmc> {
        let root = self.heap.new_namespace(Str::NULL, Pmc::NULL);
        for number in 0..Type::ALL.len() + self.types.objects.registry.classes.len() {
            let path = match self.type_numbered(number as i64) {
                Some(Found::Builtin(pmc_type)) => vec![self.heap.str_from(pmc_type.name())],
                Some(Found::Class(class)) => {
                    self.namespace_path(self.class(class)?.namespace).into_iter().skip(1).collect()
                }
                None => continue,
            };
            let path = self.heap.new_array(Type::ResizableStringArray, &path)?;
            root.set_keyed(self, path.into(), Value::Int(number as i64))?;
        }
        Ok(root)
    }

    /// A class's name as a message shows it.
    pub(crate) fn readable_name(&mut self, name: Value) -> Res<Str> {
        match name {
            Value::Pmc(path) if matches!(path.pmc_type(), Type::Key | Type::ResizableStringArray) => {
                let path = self.path_of(name)?;
                self.joined_name(&path, ';')
            }
            _ => name.to_str(self),
        }
    }

    /// The class that stands for a built-in type.
    pub(crate) fn proxy_of(&mut self, pmc_type: Type) -> Res<Pmc> {
        if let Some(proxy) = entry_for(&self.types.objects.registry.proxies, pmc_type) {
            return Ok(proxy);
        }
        let (proxy, namespace) = (self.new_class(Type::PmcProxy), self.builtin_namespace(pmc_type)?);
        let body = self.heap.body_mut::<Class>(proxy)?;
        (body.builtin, body.id) = (Some(pmc_type), pmc_type as i64);
        let name = self.heap.str_from(pmc_type.name());
        self.claim_namespace(proxy, name, namespace)?;
        set_entry(&mut self.types.objects.registry.proxies, pmc_type, proxy);
        Ok(proxy)
    }

    /// The namespace that holds a built-in type's methods.
    pub(crate) fn builtin_namespace(&mut self, pmc_type: Type) -> Res<Pmc> {
        if let Some(namespace) = entry_for(&self.types.objects.registry.namespaces, pmc_type) {
            return Ok(namespace);
        }
        let name = self.heap.str_from(pmc_type.name());
        self.make_child_namespace(self.hll(HllId::PARROT).namespace, name)
    }

    /// Fills a type's namespace, which has just been made, with the type's native methods.
    pub(crate) fn furnish_builtin_namespace(&mut self, namespace: Pmc, pmc_type: Type) -> Res<()> {
        set_entry(&mut self.types.objects.registry.namespaces, pmc_type, namespace);
        if matches!(pmc_type, Type::Integer | Type::Float | Type::String | Type::BigInt | Type::Complex) {
            self.furnish_with_operators(namespace)?;
        }
        for &(name, function) in vtable_of(pmc_type).methods(pmc_type) {
            let method = self.store_native(namespace, name, function)?;
            self.types.objects.registry.method_owners.insert(method, pmc_type);
        }
        self.heap.body_mut::<Namespace>(namespace)?.builtin = Some(pmc_type);
        Ok(())
    }

    pub(crate) fn furnish_with_operators(&mut self, namespace: Pmc) -> Res<()> {
        builtin_operators()
            .try_for_each(|(name, function)| self.store_native(namespace, name, function).map(drop))
    }

    fn store_native(&mut self, namespace: Pmc, name: &'static str, function: NativeFn) -> Res<Pmc> {
        let native = self.heap.new_boxed(Type::Nci, NativeSub { name, function });
        let name = self.heap.str_from(name);
        self.set_global(namespace, name, native).map(|()| native)
    }

    /// A method of a built-in type or its ancestors, or null. Any sub in their namespaces counts.
    pub(crate) fn find_builtin_method(&mut self, pmc_type: Type, name: Str) -> Res<Pmc> {
        for ancestor in lineage(pmc_type) {
            let namespace = self.builtin_namespace(ancestor)?;
            let value = self.namespace_entry(namespace, name).binding.referent();
            if !value.is_null() && !Self::is_plain_data(value) {
                return Ok(value);
            }
        }
        Ok(Pmc::NULL)
    }

    /// Runs a native sub. If it is a method that an object inherits, it works on the built-in instance
    /// inside the object, which no caller gets to see.
    #[inline]
    pub(crate) fn call_native(&mut self, pmc: Pmc, native: NativeSub, args: &mut Values) -> Res<Values> {
        let _loan = self.heap.lend(args.outside_bytes())?;
        let Some(Value::Pmc(object)) = args.first() else { return (native.function)(self, args) };
        let Some(inner) = self.invocant_within(object, pmc) else { return (native.function)(self, args) };
        args.positional[0] = inner.into();
        let mut results = (native.function)(self, args)?;
        for result in &mut results.positional {
            if matches!(*result, Value::Pmc(pmc) if pmc == inner) {
                *result = object.into();
            }
        }
        Ok(results)
    }

    #[inline]
    fn invocant_within(&mut self, invocant: Pmc, method: Pmc) -> Option<Pmc> {
        if !matches!(invocant.pmc_type(), Type::Object | Type::Ref | Type::SharedRef) {
            return None;
        }
        match *self.types.objects.registry.method_owners.get(&method)? {
            // These methods honour the object's overrides, and look inside it themselves.
            Type::Class | Type::Role => None,
            Type::Ref | Type::SharedRef if invocant.pmc_type() != Type::Object => None,
            owner => self.instance_of_builtin(invocant, owner).or(invocant.referent().non_null()),
        }
    }
}
