//! `--link`, and the gathering for `--exe`: several modules become one that holds the others.
//!
//! Each keeps its own tables, so nothing is renumbered, and a library is still loaded at the moment it is asked for.

use std::collections::VecDeque;

use conure_pbc::{Linked, Module, Op, Operand, SubFlags, Verified, visible};
use conure_runtime::{Dialect, FileRole, FoundFile};

use super::{Failure, Options, assemble, read_file, tell};

/// Each level of linked modules is read as a copy of those inside it.
const MAX_DEPTH: usize = 32;

struct Part {
    name: String,
    module: Verified,
    /// The names by which `load_bytecode` asks for it.
    loaded_as: Vec<String>,
}

/// One `load_bytecode`.
struct Request {
    /// None if the program computes it.
    name: Option<String>,
    place: String,
}

/// Joins the first file's module with the other files on the command line, and for `--exe` with what they load.
pub fn link(first: Verified, options: &Options) -> Result<Verified, Failure> {
    let search = options.for_vm().search;
    let name = options.file().to_string_lossy().into_owned();
    let mut parts = vec![Part { name, module: first, loaded_as: Vec::new() }];
    for path in options.other_files() {
        let file = read_file(path)?;
        if parts.iter().any(|part| part.name == file.name) {
            return Err(Failure::about(path, "this file is named twice"));
        }
        parts.push(Part::new(file, options)?);
    }

    let given = parts.len();
    let mut requests = VecDeque::new();
    for part in &parts {
        requests.extend(part.requests()?);
    }
    while let Some(Request { name, place }) = requests.pop_front() {
        let Some(name) = name else {
            if options.exe && given == 1 {
                warn(
                    &place,
                    "this library's name is computed; to include it, name its file after the program's",
                );
            }
            continue;
        };
        let mut index = closest(&parts[..given], &name);
        if index.is_none() && options.exe {
            if let Some(file) = search.find_on_disk(FileRole::Library, &name) {
                index = parts.iter().position(|part| part.name == file.name);
                if index.is_none() {
                    let part = Part::new(file, options)?;
                    requests.extend(part.requests()?);
                    index = Some(parts.len());
                    parts.push(part);
                }
            } else if FoundFile::built_in(FileRole::Library, &name).is_none() {
                warn(
                    &place,
                    &format!("'{name}' was not found, so it will be looked for when the program runs"),
                );
            }
        }
        if let Some(index) = index.filter(|&index| !parts[index].loaded_as.contains(&name)) {
            parts[index].loaded_as.push(name);
        }
    }
    combine(parts).verify().map_err(|fault| Failure::about(options.file(), fault))
}

/// The part that a library's name fits with the fewest folders left over.
fn closest(parts: &[Part], name: &str) -> Option<usize> {
    let distances = parts
        .iter()
        .enumerate()
        .filter_map(|(index, part)| Some((Linked::distance(&part.name, name)?, index)));
    distances.min().map(|(_, index)| index)
}

/// The program is the first part that nothing loads, and one with a `:main` sub if possible.
fn combine(parts: Vec<Part>) -> Module {
    let has_main = |part: &Part| part.module.subs.iter().any(|sub| sub.flags.contains(SubFlags::MAIN));
    let rank = |&index: &usize| (!parts[index].loaded_as.is_empty(), !has_main(&parts[index]));
    let entry = (0..parts.len()).min_by_key(rank).unwrap_or_default();
    let mut program = Module::clone(&parts[entry].module);
    for (index, Part { name, module, loaded_as }) in parts.into_iter().enumerate() {
        if index == entry && loaded_as.is_empty() {
            continue;
        }
        let mut module = module.into_inner();
        // A joined module is loaded alone, so what it holds moves up beside it.
        let held = if loaded_as.is_empty() { std::mem::take(&mut module.linked) } else { Vec::new() };
        program.linked.push(Linked { name, loaded_as, bytecode: conure_pbc::write(&module) });
        program.linked.extend(held);
    }
    program
}

impl Part {
    fn new(file: FoundFile, options: &Options) -> Result<Part, Failure> {
        let name = file.name.clone();
        let module = if file.is_bytecode() {
            decode(&name, &file.bytes)?
        } else {
            assemble(file, Dialect::of_file(&name), options)?
                .verify()
                .map_err(|fault| Failure::about(&name, fault))?
        };
        Ok(Part { name, module, loaded_as: Vec::new() })
    }

    /// What it loads, and what the modules that it holds load, apart from each other.
    fn requests(&self) -> Result<Vec<Request>, Failure> {
        let mut requests = requests_of(&self.module);
        let held = held_by(&self.module)?;
        requests.extend(held.iter().flat_map(|(_, module)| requests_of(module)));
        let is_held = |name: &String| held.iter().any(|(linked, _)| linked.answers_to(name));
        requests.retain(|request| !request.name.as_ref().is_some_and(is_held));
        Ok(requests)
    }
}

/// The modules that are linked into this one, at any depth.
pub fn held_by(module: &Verified) -> Result<Vec<(Linked, Verified)>, Failure> {
    let mut waiting: VecDeque<_> = module.linked.iter().map(|linked| (linked.clone(), 1)).collect();
    let mut held = Vec::new();
    while let Some((linked, depth)) = waiting.pop_front() {
        if depth > MAX_DEPTH {
            return Err(Failure::about(
                &linked.name,
                format!("linked modules are nested more than {MAX_DEPTH} deep"),
            ));
        }
        let module = decode(&linked.name, &linked.bytecode)?;
        waiting.extend(module.linked.iter().map(|inner| (inner.clone(), depth + 1)));
        held.push((linked, module));
    }
    Ok(held)
}

fn requests_of(module: &Verified) -> Vec<Request> {
    let instructions =
        module.subs.iter().flat_map(|sub| sub.code.iter().map(move |instruction| (sub, instruction)));
    let loads = instructions.filter(|(_, instruction)| instruction.op == Op::LoadBytecode);
    let requests = loads.map(|(sub, load)| Request {
        name: match sub.operands_of(load) {
            &[Operand::Str(name)] => Some(module.text(name).to_string()),
            _ => None,
        },
        place: format!("{}:{}", module.text(load.position.file), load.position.line),
    });
    requests.collect()
}

fn decode(name: &str, bytecode: &[u8]) -> Result<Verified, Failure> {
    let module = conure_pbc::read(bytecode).map_err(|fault| Failure::about(name, fault))?;
    module.verify().map_err(|fault| Failure::about(name, fault))
}

fn warn(place: &str, message: &str) {
    tell(&format!("warning: {}: {}\n", visible(place), visible(message)));
}
