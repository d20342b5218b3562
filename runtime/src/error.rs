//! How an op fails, and the other reasons for which native code is unwound.

use std::borrow::Cow;

use crate::heap::Pmc;
use crate::limits::Limit;
use crate::value::Values;

pub type Res<T> = Result<T, Unwind>;

/// Control is leaving native code. Pass it on with `?`; the run loop knows what to do with it.
pub struct Unwind(pub Box<Reason>);

pub enum Reason {
    /// An exception that has yet to be made and thrown.
    Error(ErrorType, Cow<'static, str>),
    /// An exception whose handler lies in an enclosing run.
    Rethrow(Pmc),
    /// A continuation, with its arguments, that belongs to an enclosing run.
    Jump(Pmc, Values),
    /// An override that is to be called in place of the rest of the op.
    Override(Pmc, Values),
    /// The sub that started this run has returned.
    Returned,
    /// The program is over.
    Stop(Stop),
}

/// Why a program ended before its entry sub returned.
#[derive(Debug)]
pub enum Stop {
    Exit(i32),
    /// An uncaught exception: its message, then the backtrace.
    Uncaught(String),
    /// A limit of the host's, and the backtrace.
    Limit(Limit, String),
}

impl From<Reason> for Unwind {
    fn from(reason: Reason) -> Unwind {
        Unwind(Box::new(reason))
    }
}

#[cold]
pub fn error(error_type: ErrorType, message: impl Into<Cow<'static, str>>) -> Unwind {
    Reason::Error(error_type, message.into()).into()
}

/// Throws a catchable exception.
#[inline]
pub fn fail<T>(error_type: ErrorType, message: impl Into<Cow<'static, str>>) -> Res<T> {
    Err(error(error_type, message))
}

constants! {
    /// How grave an exception is.
    Severity {
        Normal "EXCEPT_NORMAL",
        Warning "EXCEPT_WARNING",
        Error "EXCEPT_ERROR",
        Severe "EXCEPT_SEVERE",
        Fatal "EXCEPT_FATAL",
        Doomed "EXCEPT_DOOMED",
        Exit "EXCEPT_EXIT",
    }
}

constants! {
    /// The type of an exception.
    ErrorType {
        Exception "E_Exception",
        SystemExit "E_SystemExit",
        StopIteration "E_StopIteration",
        StandardError "E_StandardError",
        KeyboardInterrupt "E_KeyboardInterrupt",
        ImportError "E_ImportError",
        EnvironmentError "E_EnvironmentError",
        IoError "E_IOError",
        OsError "E_OSError",
        WindowsError "E_WindowsError",
        VmsError "E_VMSError",
        EofError "E_EOFError",
        RuntimeError "E_RuntimeError",
        NotImplementedError "E_NotImplementedError",
        LibraryNotLoadedError "E_LibraryNotLoadedError",
        NameError "E_NameError",
        UnboundLocalError "E_UnboundLocalError",
        AttributeError "E_AttributeError",
        SyntaxError "E_SyntaxError",
        IndentationError "E_IndentationError",
        TabError "E_TabError",
        TypeError "E_TypeError",
        AssertionError "E_AssertionError",
        LookupError "E_LookupError",
        IndexError "E_IndexError",
        KeyError "E_KeyError",
        ArithmeticError "E_ArithmeticError",
        OverflowError "E_OverflowError",
        ZeroDivisionError "E_ZeroDivisionError",
        FloatingPointError "E_FloatingPointError",
        ValueError "E_ValueError",
        UnicodeError "E_UnicodeError",
        UnicodeEncodeError "E_UnicodeEncodeError",
        UnicodeDecodeError "E_UnicodeDecodeError",
        UnicodeTranslateError "E_UnicodeTranslateError",
        ReferenceError "E_ReferenceError",
        SystemError "E_SystemError",
        MemoryError "E_MemoryError",
        BadBufferSize "BAD_BUFFER_SIZE",
        MissingEncodingName "MISSING_ENCODING_NAME",
        InvalidStringRepresentation "INVALID_STRING_REPRESENTATION",
        IcuError "ICU_ERROR",
        Unimplemented "UNIMPLEMENTED",
        NullRegAccess "NULL_REG_ACCESS",
        NoRegFrames "NO_REG_FRAMES",
        SubstrOutOfString "SUBSTR_OUT_OF_STRING",
        OrdOutOfString "ORD_OUT_OF_STRING",
        MalformedUtf8 "MALFORMED_UTF8",
        MalformedUtf16 "MALFORMED_UTF16",
        MalformedUtf32 "MALFORMED_UTF32",
        InvalidCharacter "INVALID_CHARACTER",
        InvalidChartype "INVALID_CHARTYPE",
        InvalidEncoding "INVALID_ENCODING",
        InvalidCharclass "INVALID_CHARCLASS",
        NegRepeat "NEG_REPEAT",
        NegSubstr "NEG_SUBSTR",
        NegSleep "NEG_SLEEP",
        NegChop "NEG_CHOP",
        InvalidOperation "INVALID_OPERATION",
        ArgOpNotHandled "ARG_OP_NOT_HANDLED",
        KeyNotFound "KEY_NOT_FOUND",
        JitUnavailable "JIT_UNAVAILABLE",
        ExecUnavailable "EXEC_UNAVAILABLE",
        InterpError "INTERP_ERROR",
        PrederefLoadError "PREDEREF_LOAD_ERROR",
        ParrotUsageError "PARROT_USAGE_ERROR",
        PioError "PIO_ERROR",
        ParrotPointerError "PARROT_POINTER_ERROR",
        DivByZero "DIV_BY_ZERO",
        PioNotImplemented "PIO_NOT_IMPLEMENTED",
        AllocationError "ALLOCATION_ERROR",
        InternalPanic "INTERNAL_PANIC",
        OutOfBounds "OUT_OF_BOUNDS",
        JitError "JIT_ERROR",
        ExecError "EXEC_ERROR",
        IllInherit "ILL_INHERIT",
        NoPrevCs "NO_PREV_CS",
        NoClass "NO_CLASS",
        LexNotFound "LEX_NOT_FOUND",
        PadNotFound "PAD_NOT_FOUND",
        AttribNotFound "ATTRIB_NOT_FOUND",
        GlobalNotFound "GLOBAL_NOT_FOUND",
        MethNotFound "METH_NOT_FOUND",
        WriteToConstclass "WRITE_TO_CONSTCLASS",
        Nospawn "NOSPAWN",
        InternalNotImplemented "INTERNAL_NOT_IMPLEMENTED",
        ErrOverflow "ERR_OVERFLOW",
        LossyConversion "LOSSY_CONVERSION",
        RoleCompositionMethConflict "ROLE_COMPOSITION_METH_CONFLICT",
        ControlReturn "CONTROL_RETURN",
        ControlOk "CONTROL_OK",
        ControlBreak "CONTROL_BREAK",
        ControlContinue "CONTROL_CONTINUE",
        ControlError "CONTROL_ERROR",
    }
}
