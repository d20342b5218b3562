//! The OS and File types: methods that act on files by name.

#![expect(clippy::disallowed_methods, reason = "each way out takes a permit")]

use std::ffi::OsString;
use std::fs::{self, DirBuilder, File, FileType, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt};

use conure_pbc::Type;
use rustix::fs::{Dir, Mode, OFlags};

use super::describe;
use crate::Vm;
use crate::constants::Constants;
use crate::control::NativeFn;
use crate::error::{ErrorType, Res, error, fail};
use crate::heap::{Pmc, Str};
use crate::limits::Outside;
use crate::pmc::Vtable;
use crate::value::Values;

/// OS or File. There is one of each, and a method that fails throws the system's message.
pub struct Files;

impl Vtable for Files {
    fn create(&self, vm: &mut Vm, pmc_type: Type) -> Res<Pmc> {
        Ok(vm.singleton(pmc_type))
    }

    fn provides(&self, _: Type) -> &'static [&'static str] {
        &["scalar"]
    }

    fn methods(&self, pmc_type: Type) -> &'static [(&'static str, NativeFn)] {
        if pmc_type == Type::Os { OS_METHODS } else { FILE_METHODS }
    }
}

const RENAME: (&str, NativeFn) = ("rename", |vm, args| on_two_paths(vm, args, fs::rename));

const OS_METHODS: &[(&str, NativeFn)] = &[
    ("cwd", |vm, _| {
        vm.permit(Outside::Files)?;
        let folder = checked(vm, std::env::current_dir())?;
        Ok(Values::one(vm.heap.str_from_system(folder.as_os_str().as_bytes())))
    }),
    ("chdir", |vm, args| on_path(vm, args, std::env::set_current_dir).map(nothing)),
    ("chroot", |vm, args| on_path(vm, args, std::os::unix::fs::chroot).map(nothing)),
    ("mkdir", |vm, args| {
        let mode = args.get::<i64>(vm, 2)? as u32;
        on_path(vm, args, |path| DirBuilder::new().mode(mode).create(path)).map(nothing)
    }),
    ("rm", |vm, args| on_path(vm, args, remove).map(nothing)),
    RENAME,
    ("link", |vm, args| on_two_paths(vm, args, fs::hard_link)),
    ("symlink", |vm, args| on_two_paths(vm, args, std::os::unix::fs::symlink)),
    ("stat", |vm, args| describe_file(vm, args, fs::metadata)),
    ("lstat", |vm, args| describe_file(vm, args, fs::symlink_metadata)),
    ("umask", |vm, args| {
        vm.permit(Outside::Files)?;
        let mask = Mode::from_bits_truncate(args.get::<i64>(vm, 1)? as _);
        Ok(Values::one(i64::from(rustix::process::umask(mask).bits())))
    }),
    ("readdir", read_folder),
];

const FILE_METHODS: &[(&str, NativeFn)] = &[
    ("exists", |vm, args| on_path(vm, args, |path| Ok(fs::symlink_metadata(path).is_ok())).map(Values::one)),
    ("is_dir", |vm, args| is_of_type(vm, args, FileType::is_dir)),
    ("is_file", |vm, args| is_of_type(vm, args, FileType::is_file)),
    ("is_link", |vm, args| is_of_type(vm, args, FileType::is_symlink)),
    ("copy", |vm, args| on_two_paths(vm, args, copy)),
    RENAME,
];

fn nothing((): ()) -> Values {
    Values::default()
}

fn checked<T>(vm: &mut Vm, outcome: io::Result<T>) -> Res<T> {
    outcome.map_err(|cause| {
        vm.note_error(&cause);
        error(ErrorType::SystemError, describe(&cause))
    })
}

fn on_path<T>(vm: &mut Vm, args: &Values, act: impl FnOnce(OsString) -> io::Result<T>) -> Res<T> {
    let path = vm.permit(Outside::Files)?.name(args.get(vm, 1)?);
    checked(vm, act(path))
}

fn on_two_paths(vm: &mut Vm, args: &Values, act: fn(OsString, OsString) -> io::Result<()>) -> Res<Values> {
    let to = vm.permit(Outside::Files)?.name(args.get(vm, 2)?);
    on_path(vm, args, |from| act(from, to)).map(nothing)
}

fn is_of_type(vm: &mut Vm, args: &Values, test: fn(&FileType) -> bool) -> Res<Values> {
    Ok(Values::one(test(&on_path(vm, args, fs::symlink_metadata)?.file_type())))
}

fn remove(path: OsString) -> io::Result<()> {
    if fs::symlink_metadata(&path)?.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) }
}

/// Copies the contents, and not the permissions.
fn copy(from: OsString, to: OsString) -> io::Result<()> {
    let mut source = File::open(from)?;
    let (original, identity) = (source.metadata()?, |file: &Metadata| (file.dev(), file.ino()));
    if original.is_dir() {
        // The read would fail too, but only after the target had been emptied.
        return Err(rustix::io::Errno::ISDIR.into());
    } else if fs::metadata(&to).is_ok_and(|target| identity(&target) == identity(&original)) {
        return Err(io::Error::other("cannot copy a file onto itself"));
    }
    io::copy(&mut source, &mut File::create(to)?).map(drop)
}

/// Every name in a folder, with `.` and `..`, in the system's order.
fn read_folder(vm: &mut Vm, args: &Values) -> Res<Values> {
    // Any other way of opening would wait if the name were a FIFO's.
    let open = |path| rustix::fs::open(path, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty());
    let entries: Vec<_> = on_path(vm, args, |path| Ok(Dir::new(open(path)?)?.collect::<Result<_, _>>()?))?;
    let names: Vec<Str> =
        entries.iter().map(|entry| vm.heap.str_from_system(entry.file_name().to_bytes())).collect();
    vm.heap.new_array(Type::ResizableStringArray, &names).map(Values::one)
}

/// The thirteen facts that Perl's `stat` gives.
fn describe_file(vm: &mut Vm, args: &Values, look: fn(OsString) -> io::Result<Metadata>) -> Res<Values> {
    use Stat::*;
    let file = on_path(vm, args, look)?;
    let facts = [
        Device, Inode, Mode, Links, Uid, Gid, DeviceType, Size, Accessed, Modified, Changed, BlockSize,
        Blocks,
    ];
    let facts = facts.map(|fact| vm.heap.new_integer(fact.of(&file)));
    vm.heap.new_array(Type::FixedPmcArray, &facts).map(Values::one)
}

constants! {
    /// A fact about a file.
    Stat {
        Exists "STAT_EXISTS",
        Size "STAT_FILESIZE",
        IsFolder "STAT_ISDIR",
        IsDevice "STAT_ISDEV",
        Created "STAT_CREATETIME",
        Accessed "STAT_ACCESSTIME",
        Modified "STAT_MODIFYTIME",
        Changed "STAT_CHANGETIME",
        BackedUp "STAT_BACKUPTIME",
        Uid "STAT_UID",
        Gid "STAT_GID",
        Device "STAT_PLATFORM_DEV" = -1,
        Inode "STAT_PLATFORM_INODE" = -2,
        Mode "STAT_PLATFORM_MODE" = -3,
        Links "STAT_PLATFORM_NLINKS" = -4,
        DeviceType "STAT_PLATFORM_DEVTYPE" = -5,
        BlockSize "STAT_PLATFORM_BLOCKSIZE" = -6,
        Blocks "STAT_PLATFORM_BLOCKS" = -7,
    }
}

impl Stat {
    fn of(self, file: &Metadata) -> i64 {
        match self {
            Stat::Exists => 1,
            Stat::Size => file.size() as i64,
            Stat::IsFolder => file.is_dir().into(),
            Stat::IsDevice => {
                (file.file_type().is_char_device() || file.file_type().is_block_device()).into()
            }
            Stat::Created | Stat::BackedUp => -1,
            Stat::Accessed => file.atime(),
            Stat::Modified => file.mtime(),
            Stat::Changed => file.ctime(),
            Stat::Uid => file.uid().into(),
            Stat::Gid => file.gid().into(),
            Stat::Device => file.dev() as i64,
            Stat::Inode => file.ino() as i64,
            Stat::Mode => file.mode().into(),
            Stat::Links => file.nlink() as i64,
            Stat::DeviceType => file.rdev() as i64,
            Stat::BlockSize => file.blksize() as i64,
            Stat::Blocks => file.blocks() as i64,
        }
    }

    /// What the `stat` op gives: the fact with this number, or -1 if there is none such.
    pub fn answer(vm: &mut Vm, file: io::Result<Metadata>, number: i64) -> Res<i64> {
        match (file.inspect_err(|cause| vm.note_error(cause)), Stat::numbered(number)) {
            (Ok(file), fact) => Ok(fact.map_or(-1, |fact| fact.of(&file))),
            (Err(_), Some(Stat::Exists)) => Ok(0),
            (Err(cause), _) => fail(ErrorType::IoError, format!("stat failed: {}", describe(&cause))),
        }
    }
}
