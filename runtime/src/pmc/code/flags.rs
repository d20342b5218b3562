//! The flags that programs give to the interpreter, and the include files that name them.

use super::{Global, Info};
use crate::constants::Constants;
use crate::control::ErrorChecks;

/// The engine that `interpinfo` reports.
pub const FAST_CORE: i64 = 1;

constants! {
    /// A bit of the interpreter's flags.
    InterpreterFlag {
        None "PARROT_NO_FLAGS",
        Bounds "PARROT_BOUNDS_FLAG" = 0x04,
        Profile "PARROT_PROFILE_FLAG" = 0x08,
        GcDebug "PARROT_GC_DEBUG_FLAG" = 0x10,
        ExternCode "PARROT_EXTERN_CODE_FLAG" = 0x100,
        Destroy "PARROT_DESTROY_FLAG" = 0x200,
        IsThread "PARROT_IS_THREAD" = 0x1000,
        CopyInterp "PARROT_THR_COPY_INTERP" = 0x2000,
        ThreadPool "PARROT_THR_THREAD_POOL" = 0x4000,
    }
}

constants! {
    /// A bit of the word that describes an argument or a result. The low four hold its kind.
    CallBit {
        Int "PARROT_ARG_INTVAL",
        Str "PARROT_ARG_STRING",
        Pmc "PARROT_ARG_PMC",
        Num "PARROT_ARG_FLOATVAL",
        TypeMask "PARROT_ARG_TYPE_MASK" = 0x0f,
        Constant "PARROT_ARG_CONSTANT" = 0x10,
        Flatten "PARROT_ARG_FLATTEN" = 0x20,
        Optional "PARROT_ARG_OPTIONAL" = 0x80,
        OptFlag "PARROT_ARG_OPT_FLAG" = 0x100,
        Name "PARROT_ARG_NAME" = 0x200,
    }
}

/// Names, without their leading `PARROT_`, that the runtime has no other use for.
type Names = &'static [(&'static str, i64)];

const THREAD_TYPES: Names = &[("THR_TYPE_1", 0x1000), ("THR_TYPE_2", 0x3000), ("THR_TYPE_3", 0x7000)];

const ERRORS: Names = &[
    ("ERRORS_NONE_FLAG", 0),
    ("ERRORS_GLOBALS_FLAG", ErrorChecks::GLOBALS.bits()),
    ("ERRORS_OVERFLOW_FLAG", ErrorChecks::OVERFLOW.bits()),
    ("ERRORS_PARAM_COUNT_FLAG", ErrorChecks::PARAM_COUNT.bits()),
    ("ERRORS_RESULT_COUNT_FLAG", ErrorChecks::RESULT_COUNT.bits()),
    ("ERRORS_ALL_FLAG", 0xff),
];

const WARNINGS: Names = &[
    ("WARNINGS_NONE_FLAG", 0),
    ("WARNINGS_UNDEF_FLAG", 0x01),
    ("WARNINGS_IO_FLAG", 0x02),
    ("WARNINGS_PLATFORM_FLAG", 0x04),
    ("WARNINGS_DYNEXT_FLAG", 0x08),
    ("WARNINGS_DEPRECATED_FLAG", 0x10),
    ("WARNINGS_ALL_FLAG", 0xff),
];

const DEBUGGING: Names = &[
    ("NO_DEBUG", 0),
    ("MEM_STAT_DEBUG_FLAG", 0x01),
    ("BACKTRACE_DEBUG_FLAG", 0x02),
    ("JIT_DEBUG_FLAG", 0x04),
    ("START_DEBUG_FLAG", 0x08),
    ("THREAD_DEBUG_FLAG", 0x10),
    ("EVAL_DEBUG_FLAG", 0x20),
    ("REG_DEBUG_FLAG", 0x40),
    ("CTX_DESTROY_DEBUG_FLAG", 0x80),
    ("ALL_DEBUG_FLAGS", 0xffff),
];

const TRACING: Names = &[
    ("NO_TRACE", 0),
    ("TRACE_OPS_FLAG", 0x01),
    ("TRACE_FIND_METH_FLAG", 0x02),
    ("TRACE_SUB_CALL_FLAG", 0x04),
    ("ALL_TRACE_FLAGS", 0xffff),
];

const CORES: Names = &[
    ("SLOW_CORE", 0),
    ("FUNCTION_CORE", 0),
    ("FAST_CORE", FAST_CORE),
    ("SWITCH_CORE", 0x02),
    ("CGOTO_CORE", 0x04),
    ("CGP_CORE", 0x06),
    ("JIT_CORE", 0x10),
    ("SWITCH_JIT_CORE", 0x12),
    ("CGP_JIT_CORE", 0x16),
    ("EXEC_CORE", 0x20),
    ("GC_DEBUG_CORE", 0x40),
];

const CLONING: Names = &[
    ("CLONE_CODE", 0x01),
    ("CLONE_GLOBALS", 0x02),
    ("CLONE_RUNOPS", 0x04),
    ("CLONE_INTERP_FLAGS", 0x08),
    ("CLONE_HLL", 0x10),
    ("CLONE_CLASSES", 0x20),
    ("CLONE_LIBRARIES", 0x40),
    ("CLONE_CC", 0x80),
    ("CLONE_DEFAULT", 0x7f),
];

pub fn include_file(name: &str) -> Option<String> {
    let lines = |names: &[(&str, i64)]| -> String {
        names.iter().map(|(name, number)| format!(".macro_const PARROT_{name} {number}\n")).collect()
    };
    Some(match name {
        "interpinfo.pasm" => Info::include_file(),
        "iglobals.pasm" => Global::include_file(),
        "interpflags.pasm" => InterpreterFlag::include_file() + &lines(THREAD_TYPES),
        "call_bits.pasm" => {
            CallBit::include_file() + &lines(&[("ARG_SLURPY_ARRAY", CallBit::Flatten as i64)])
        }
        "errors.pasm" => lines(ERRORS),
        "warnings.pasm" => lines(WARNINGS),
        "interpdebug.pasm" => lines(DEBUGGING),
        "interptrace.pasm" => lines(TRACING),
        "interpcores.pasm" => lines(CORES),
        "cloneflags.pasm" => lines(CLONING),
        _ => return None,
    })
}
