//! Every op: its documentation, name, [`Flow`] and forms. [`Shape`](super::Shape) and
//! [`Access`](super::Access) explain the notation of a form.
//!
//! The assembler adds the short spellings: `add $I0, 1` is `add $I0, $I0, 1`.

use super::{Flow, Form};

macro_rules! ops {
    ($($group:literal { $(#[doc = $doc:literal] $op:ident $name:literal $flow:ident [$($form:literal)+])* })*) => {
        crate::named_enum! {
            /// An operation. Files refer to it by name, so its number may change.
            Op: u16 { $($($op $name)*)* }
        }

        impl Op {
            pub fn flow(self) -> Flow {
                match self { $($(Op::$op => Flow::$flow,)*)* }
            }

            pub fn forms(self) -> &'static [Form] {
                match self { $($(Op::$op => const { &[$(Form::parse($form)),+] },)*)* }
            }

            /// The heading that the op stands under in the reference.
            pub fn group(self) -> &'static str {
                match self { $($(Op::$op)|* => $group,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $($(Op::$op => $doc.trim_ascii_start(),)*)* }
            }
        }
    };
}

ops! {
    "Control flow" {
        /// Ends the program, or the code that was compiled at run time.
        End "end" Leave [""]
        /// Does nothing.
        Noop "noop" Pure [""]
        /// Goes to a label.
        Branch "branch" Goto ["L"]
        /// Goes to a label, and pushes the next instruction for `ret`.
        Bsr "bsr" Call ["@L"]
        /// Goes to an address, and pushes the next instruction for `ret`.
        Jsr "jsr" Call ["I"]
        /// Returns from the latest `bsr`, or from the sub if none is pending.
        Ret "ret" Indirect [""]
        /// Goes to an address. The address of a sub makes a tail call.
        Jump "jump" Indirect ["I"]
        /// Goes to a label, and pushes the next instruction's address on an array.
        LocalBranch "local_branch" Call ["P @L"]
        /// Pops an address from an array and goes there.
        LocalReturn "local_return" Indirect ["P"]
        /// Takes the address of a label, or points a continuation at it.
        SetAddr "set_addr" Next ["=I @L" "P @L" "P I"]
        /// The same as `set_addr`.
        SetLabel "set_label" Next ["=I @L" "P @L" "P I"]
        /// Gets the address of a sub or continuation, or a number that identifies any other PMC.
        GetAddr "get_addr" Next ["=I P"]
        /// Branches if a value is true.
        If "if" Pure ["I L" "N L" "S L" "P L"]
        /// Branches if a value is false.
        Unless "unless" Pure ["I L" "N L" "S L" "P L"]
        /// Branches if a value is null.
        IfNull "if_null" Next ["S L" "P L"]
        /// Branches unless a value is null.
        UnlessNull "unless_null" Next ["S L" "P L"]
    }

    "Calls, as the assembler writes them" {
        /// Calls a PMC.
        CallPmc ".call" Call ["P A R"]
        /// Calls the sub that `find_name` finds.
        CallNamed ".call_named" Call ["S A R"]
        /// Calls a method, with the invocant before the arguments.
        CallMethod ".call_method" Call ["V S A R" "V P A R"]
        /// Calls a PMC, which returns to the given continuation.
        CallWith ".call_with" Call ["P P A"]
        /// Calls a method, which returns to the given continuation.
        CallMethodWith ".call_method_with" Call ["V S P A" "V P P A"]
        /// Calls a PMC in place of the current sub.
        TailCall ".tail_call" Leave ["P A"]
        /// Calls the sub that `find_name` finds in place of the current sub.
        TailCallNamed ".tail_call_named" Leave ["S A"]
        /// Calls a method in place of the current sub.
        TailCallMethod ".tail_call_method" Leave ["V S A" "V P A"]
        /// Returns values.
        Return ".return" Leave ["A"]
        /// Suspends a coroutine and hands values to its caller.
        Yield ".yield" Call ["A"]
        /// Takes the values with which a handler or continuation last entered this sub.
        Receive ".receive" Next ["R"]
    }

    "Calls, step by step" {
        /// Sets the arguments of the next call.
        SetArgs "set_args" Next ["A"]
        /// Names the targets of the next call's results. First in a handler, takes the exception.
        GetResults "get_results" Next ["R"]
        /// Takes the arguments of the latest call to this sub.
        GetParams "get_params" Next ["R"]
        /// Sets the values of the next `returncc` or `yield`.
        SetReturns "set_returns" Next ["A"]
        /// Calls a PMC.
        Invokecc "invokecc" Call ["P"]
        /// Calls a PMC, which returns to the given continuation.
        Invoke "invoke" Call ["P P"]
        /// Calls a method.
        RawCallMethodCc "callmethodcc" Call ["P S" "P P"]
        /// Calls a method, which returns to the given continuation.
        RawCallMethod "callmethod" Call ["P S P" "P P P"]
        /// Calls a PMC in place of the current sub.
        RawTailCall "tailcall" Leave ["P"]
        /// Calls a method in place of the current sub.
        RawTailCallMethod "tailcallmethod" Leave ["P S" "P P"]
        /// Returns.
        Returncc "returncc" Leave [""]
        /// Suspends a coroutine.
        RawYield "yield" Call [""]
        /// Describes the results that the caller expects.
        ResultInfo "result_info" Next ["=P"]
        /// Copies a sub and binds the copy to the current frame.
        Newclosure "newclosure" Next ["=P P"]
        /// Binds an `:outer` sub to the current frame.
        CaptureLex "capture_lex" Next ["P"]
    }

    "The stack convention" {
        /// Calls a sub whose arguments and results are on the user stack.
        StackCall "call" Call ["P" "S"]
        /// Pushes a value on the user stack.
        Save "save" Next ["V"]
        /// Pops a value from the user stack.
        Restore "restore" Next ["=V"]
        /// Saves every register of the sub.
        Saveall "saveall" Next [""]
        /// Restores the registers that `saveall` saved.
        Restoreall "restoreall" Next [""]
    }

    "Exceptions" {
        /// Installs an exception handler.
        PushEh "push_eh" Next ["@L" "P"]
        /// Removes the sub's latest handler.
        PopEh "pop_eh" Next [""]
        /// Counts the installed handlers.
        CountEh "count_eh" Next ["=I"]
        /// Gets an installed handler; 0 is the latest.
        GetEh "get_eh" Next ["=P I"]
        /// Gets all installed handlers, latest first.
        GetAllEh "get_all_eh" Next ["=P"]
        /// Throws an exception.
        Throw "throw" Call ["P"]
        /// Throws an exception that can be resumed.
        Throwcc "throwcc" Call ["P" "P P"]
        /// Throws a caught exception on to the next handler.
        Rethrow "rethrow" Call ["P"]
        /// Throws a message, or a severity and an error code.
        Die "die" Leave ["S" "P" "I I"]
        /// Ends the program with a status, by way of an exception.
        Exit "exit" Leave ["I"]
        /// Marks an exception as dealt with.
        Finalize "finalize" Next ["P"]
        /// Pushes a numbered mark on the sub's stack of handlers and actions.
        Pushmark "pushmark" Next ["I"]
        /// Pops down to a mark, and runs the actions above it.
        Popmark "popmark" Next ["I"]
        /// Pushes a sub to run when its mark is popped or the current sub is left.
        Pushaction "pushaction" Next ["P"]
    }

    "Assignment" {
        /// Copies or converts a value, or reads or writes an element.
        Set "set" Pure ["=I V" "=N V" "=S V" "P I" "P N" "P S" "=P P" "=V P K" "P K V"]
        /// Changes a PMC or a string in place.
        Assign "assign" Next ["P V" "&S S"]
        /// Sets a register to zero or null.
        Null "null" Pure ["=V"]
        /// Swaps two registers.
        Exchange "exchange" Pure ["&I &I" "&N &N" "&S &S" "&P &P"]
        /// Copies a string or a PMC.
        Clone "clone" Next ["=S S" "=P P" "=P P P"]
        /// Turns a PMC into a clone of another.
        Copy "copy" Next ["P P"]
        /// Makes a PMC that holds a value.
        Box "box" Next ["=P I" "=P N" "=P S"]
        /// Points a reference at a PMC.
        Setref "setref" Next ["P P"]
        /// Gets the PMC that a reference points at.
        Deref "deref" Next ["=P P"]
        /// Sets the int register with the given number.
        SetiInd "seti_ind" Next ["I I"]
        /// Sets the num register with the given number.
        SetnInd "setn_ind" Next ["I N"]
        /// Sets the string register with the given number.
        SetsInd "sets_ind" Next ["I S"]
        /// Sets the PMC register with the given number.
        SetpInd "setp_ind" Next ["I P"]
        /// Sets every int register to zero.
        Cleari "cleari" Next [""]
        /// Sets every num register to zero.
        Clearn "clearn" Next [""]
        /// Sets every string register to null.
        Clears "clears" Next [""]
        /// Sets every PMC register to null.
        Clearp "clearp" Next [""]
    }

    // `P V` works in place, `&P P V` writes into its destination, and the `n_` ops make a new PMC.
    "Arithmetic" {
        /// Adds.
        Add "add" Pure ["=I I I" "=N N N" "P V" "&P P V"]
        /// As `add`, into a new PMC.
        NAdd "n_add" Next ["=P P V"]
        /// Subtracts.
        Sub "sub" Pure ["=I I I" "=N N N" "P V" "&P P V"]
        /// As `sub`, into a new PMC.
        NSub "n_sub" Next ["=P P V"]
        /// Multiplies.
        Mul "mul" Pure ["=I I I" "=N N N" "P V" "&P P V"]
        /// As `mul`, into a new PMC.
        NMul "n_mul" Next ["=P P V"]
        /// Divides. Ints round toward zero.
        Div "div" Next ["=I I I" "=N N N" "P V" "&P P V"]
        /// As `div`, into a new PMC.
        NDiv "n_div" Next ["=P P V"]
        /// Divides and rounds down.
        Fdiv "fdiv" Next ["=I I I" "=N N N" "P V" "&P P V"]
        /// As `fdiv`, into a new PMC.
        NFdiv "n_fdiv" Next ["=P P V"]
        /// Takes the remainder, with the sign of the divisor.
        Mod "mod" Pure ["=I I I" "=N N N" "P V" "&P P V"]
        /// As `mod`, into a new PMC.
        NMod "n_mod" Next ["=P P V"]
        /// Takes the remainder, with the sign of the dividend.
        Cmod "cmod" Next ["=I I I" "=N N N" "P V" "&P P V"]
        /// As `cmod`, into a new PMC.
        NCmod "n_cmod" Next ["=P P V"]
        /// Raises to a power.
        Pow "pow" Pure ["=I I I" "=N N N" "=N N I" "P V" "&P P V"]
        /// As `pow`, into a new PMC.
        NPow "n_pow" Next ["=P P V"]
        /// Adds one.
        Inc "inc" Pure ["&I" "&N" "P"]
        /// Subtracts one.
        Dec "dec" Pure ["&I" "&N" "P"]
        /// Takes the absolute value.
        Abs "abs" Pure ["=I I" "=N N" "P" "&P P"]
        /// As `abs`, into a new PMC.
        NAbs "n_abs" Next ["=P P"]
        /// Negates.
        Neg "neg" Pure ["=I I" "=N N" "P" "&P P"]
        /// As `neg`, into a new PMC.
        NNeg "n_neg" Next ["=P P"]
        /// Rounds up.
        Ceil "ceil" Pure ["=I N" "=N N"]
        /// Rounds down.
        Floor "floor" Pure ["=I N" "=N N"]
        /// Finds the greatest common divisor, and optionally its Bezout coefficients.
        Gcd "gcd" Pure ["=I I I" "=I N N" "=I =I =I I I"]
        /// Finds the least common multiple.
        Lcm "lcm" Pure ["=I I I"]
        /// Computes a factorial.
        Fact "fact" Pure ["=I I" "=N I"]
    }

    "Machine arithmetic" {
        /// Adds, and wraps to a signed 32-bit value.
        Add32 "add32" Pure ["=I I I"]
        /// Subtracts, and wraps to a signed 32-bit value.
        Sub32 "sub32" Pure ["=I I I"]
        /// Multiplies, and wraps to a signed 32-bit value.
        Mul32 "mul32" Pure ["=I I I"]
        /// Keeps so many low bits of an int, as a signed value.
        SignExtend "sign_extend" Pure ["=I I I"]
        /// Rounds toward zero to a signed int of so many bits. It stops at the limits, and NaN gives 0.
        Saturate "saturate" Pure ["=I N I"]
        /// Divides unsigned ints.
        Udiv "udiv" Next ["=I I I"]
        /// Takes the remainder of unsigned ints.
        Umod "umod" Next ["=I I I"]
        /// Compares unsigned ints, and gives -1, 0 or 1.
        Ucmp "ucmp" Pure ["=I I I"]
        /// Converts an unsigned int to a num or a string, or a num to an unsigned int as `saturate` would.
        Uset "uset" Pure ["=N I" "=S I" "=I N"]
        /// Divides nums. A divisor of zero gives an infinity or NaN.
        QuietDiv "quiet_div" Pure ["=N N N"]
        /// As `cmod` on nums, but a divisor of zero gives NaN.
        QuietMod "quiet_mod" Pure ["=N N N"]
        /// Rounds to the nearest 32-bit float.
        Round32 "round32" Pure ["=N N"]
        /// Writes the fewest digits that read back as the same num: `2.0`, `1.5e-07`, `1e+16`, `inf`, `nan`.
        Shortest "shortest" Next ["=S N"]
        /// As `shortest`, for a 32-bit float.
        Shortest32 "shortest32" Next ["=S N"]
    }

    // The operands are a ByteBuffer, an offset and a size in bytes. Values are little-endian.
    "Byte buffers" {
        /// Reads a signed int of 1 to 8 bytes, or a num of 4 or 8. Bytes past the end are zero.
        BufferLoad "buffer_load" Next ["=I P I I" "=N P I I"]
        /// As `buffer_load`, for an unsigned int.
        BufferUload "buffer_uload" Next ["=I P I I"]
        /// Writes an int's low 1 to 8 bytes, or a num as 4 or 8. The buffer grows to hold them.
        BufferStore "buffer_store" Next ["P I I I" "P I I N"]
    }

    "Transcendental functions" {
        /// Takes the square root.
        Sqrt "sqrt" Pure ["=N N" "=P P"]
        /// Raises e to a power.
        Exp "exp" Pure ["=N N" "=P P"]
        /// Takes the natural logarithm.
        Ln "ln" Pure ["=N N" "=P P"]
        /// Takes the logarithm to base 10.
        Log10 "log10" Pure ["=N N" "=P P"]
        /// Takes the logarithm to base 2.
        Log2 "log2" Pure ["=N N" "=P P"]
        /// Takes the sine.
        Sin "sin" Pure ["=N N" "=P P"]
        /// Takes the cosine.
        Cos "cos" Pure ["=N N" "=P P"]
        /// Takes the tangent.
        Tan "tan" Pure ["=N N" "=P P"]
        /// Takes the secant.
        Sec "sec" Pure ["=N N" "=P P"]
        /// Takes the arc sine.
        Asin "asin" Pure ["=N N" "=P P"]
        /// Takes the arc cosine.
        Acos "acos" Pure ["=N N" "=P P"]
        /// Takes the arc tangent of a number, or of y and x.
        Atan "atan" Pure ["=N N" "=N N N" "=P P"]
        /// Takes the arc tangent of y and x.
        Atan2 "atan2" Next ["=P P P"]
        /// Takes the arc secant.
        Asec "asec" Pure ["=N N" "=P P"]
        /// Takes the hyperbolic sine.
        Sinh "sinh" Pure ["=N N" "=P P"]
        /// Takes the hyperbolic cosine.
        Cosh "cosh" Pure ["=N N" "=P P"]
        /// Takes the hyperbolic tangent.
        Tanh "tanh" Pure ["=N N" "=P P"]
        /// Takes the hyperbolic secant.
        Sech "sech" Pure ["=N N" "=P P"]
        /// Takes the coversine.
        Covers "covers" Pure ["=N N"]
        /// Takes the exsecant.
        Exsec "exsec" Pure ["=N N"]
        /// Takes the haversine.
        Hav "hav" Pure ["=N N"]
        /// Takes the versine.
        Vers "vers" Pure ["=N N"]
    }

    "Bits and logic" {
        /// Takes the bitwise and.
        Band "band" Pure ["=I I I" "P V" "&P P V"]
        /// As `band`, into a new PMC.
        NBand "n_band" Next ["=P P V"]
        /// Takes the bitwise or.
        Bor "bor" Pure ["=I I I" "P V" "&P P V"]
        /// As `bor`, into a new PMC.
        NBor "n_bor" Next ["=P P V"]
        /// Takes the bitwise exclusive or.
        Bxor "bxor" Pure ["=I I I" "P V" "&P P V"]
        /// As `bxor`, into a new PMC.
        NBxor "n_bxor" Next ["=P P V"]
        /// Inverts every bit.
        Bnot "bnot" Pure ["=I I" "P" "&P P"]
        /// As `bnot`, into a new PMC.
        NBnot "n_bnot" Next ["=P P"]
        /// Shifts left; a negative count shifts right.
        Shl "shl" Pure ["=I I I" "P V" "&P P V"]
        /// As `shl`, into a new PMC.
        NShl "n_shl" Next ["=P P V"]
        /// Shifts right and keeps the sign; a negative count shifts left.
        Shr "shr" Pure ["=I I I" "P V" "&P P V"]
        /// As `shr`, into a new PMC.
        NShr "n_shr" Next ["=P P V"]
        /// Shifts right and fills with zeros.
        Lsr "lsr" Pure ["=I I I" "P V" "&P P V"]
        /// As `lsr`, into a new PMC.
        NLsr "n_lsr" Next ["=P P V"]
        /// Rotates left within a width in bits.
        Rot "rot" Next ["=I I I I"]
        /// Takes the bitwise and of two strings.
        Bands "bands" Next ["=S S S" "P V" "&P P V"]
        /// As `bands`, into a new PMC.
        NBands "n_bands" Next ["=P P V"]
        /// Takes the bitwise or of two strings.
        Bors "bors" Next ["=S S S" "P V" "&P P V"]
        /// As `bors`, into a new PMC.
        NBors "n_bors" Next ["=P P V"]
        /// Takes the bitwise exclusive or of two strings.
        Bxors "bxors" Next ["=S S S" "P V" "&P P V"]
        /// As `bxors`, into a new PMC.
        NBxors "n_bxors" Next ["=P P V"]
        /// Inverts every bit of a string.
        Bnots "bnots" Next ["=S S" "P" "&P P"]
        /// As `bnots`, into a new PMC.
        NBnots "n_bnots" Next ["=P P"]
        /// Gives the first value if it is false, else the second.
        And "and" Pure ["=I I I" "=P P P"]
        /// Gives the first value if it is true, else the second.
        Or "or" Pure ["=I I I" "=P P P"]
        /// Gives the value that is true if only one is, else false.
        Xor "xor" Pure ["=I I I" "=P P P"]
        /// The same as `and`.
        NAnd "n_and" Next ["=P P P"]
        /// The same as `or`.
        NOr "n_or" Next ["=P P P"]
        /// The same as `xor`.
        NXor "n_xor" Next ["=P P P"]
        /// Takes the logical negation.
        Not "not" Pure ["=I I" "P" "&P P"]
        /// As `not`, into a new PMC.
        NNot "n_not" Next ["=P P"]
    }

    "Comparison" {
        /// Branches if the first value is equal to the second.
        Eq "eq" Pure ["I I L" "N N L" "S S L" "P V L"]
        /// As `eq`, on PMCs as strings.
        EqStr "eq_str" Next ["P P L"]
        /// As `eq`, on PMCs as numbers.
        EqNum "eq_num" Next ["P P L"]
        /// Tests whether the first value is equal to the second.
        Iseq "iseq" Pure ["=I I I" "=I N N" "=I S S" "=I P V"]
        /// Branches if the first value is not equal to the second.
        Ne "ne" Pure ["I I L" "N N L" "S S L" "P V L"]
        /// As `ne`, on PMCs as strings.
        NeStr "ne_str" Next ["P P L"]
        /// As `ne`, on PMCs as numbers.
        NeNum "ne_num" Next ["P P L"]
        /// Tests whether the first value is not equal to the second.
        Isne "isne" Pure ["=I I I" "=I N N" "=I S S" "=I P V"]
        /// Branches if the first value is less than the second.
        Lt "lt" Pure ["I I L" "N N L" "S S L" "P V L"]
        /// As `lt`, on PMCs as strings.
        LtStr "lt_str" Next ["P P L"]
        /// As `lt`, on PMCs as numbers.
        LtNum "lt_num" Next ["P P L"]
        /// Tests whether the first value is less than the second.
        Islt "islt" Pure ["=I I I" "=I N N" "=I S S" "=I P V"]
        /// Branches if the first value is at most the second.
        Le "le" Pure ["I I L" "N N L" "S S L" "P V L"]
        /// As `le`, on PMCs as strings.
        LeStr "le_str" Next ["P P L"]
        /// As `le`, on PMCs as numbers.
        LeNum "le_num" Next ["P P L"]
        /// Tests whether the first value is at most the second.
        Isle "isle" Pure ["=I I I" "=I N N" "=I S S" "=I P V"]
        /// Branches if the first value is greater than the second.
        Gt "gt" Pure ["I I L" "N N L" "S S L" "P V L"]
        /// As `gt`, on PMCs as strings.
        GtStr "gt_str" Next ["P P L"]
        /// As `gt`, on PMCs as numbers.
        GtNum "gt_num" Next ["P P L"]
        /// Tests whether the first value is greater than the second.
        Isgt "isgt" Pure ["=I I I" "=I N N" "=I S S" "=I P V"]
        /// Branches if the first value is at least the second.
        Ge "ge" Pure ["I I L" "N N L" "S S L" "P V L"]
        /// As `ge`, on PMCs as strings.
        GeStr "ge_str" Next ["P P L"]
        /// As `ge`, on PMCs as numbers.
        GeNum "ge_num" Next ["P P L"]
        /// Tests whether the first value is at least the second.
        Isge "isge" Pure ["=I I I" "=I N N" "=I S S" "=I P V"]
        /// Branches if both operands are one and the same.
        EqAddr "eq_addr" Next ["S S L" "P P L"]
        /// Branches unless both operands are one and the same.
        NeAddr "ne_addr" Next ["S S L" "P P L"]
        /// Compares, and gives -1, 0 or 1.
        Cmp "cmp" Pure ["=I I I" "=I N N" "=I S S" "=I P V"]
        /// Compares PMCs as strings.
        CmpStr "cmp_str" Next ["=I P P"]
        /// Compares PMCs as numbers.
        CmpNum "cmp_num" Next ["=I P P"]
        /// Tests whether both operands are one and the same.
        Issame "issame" Next ["=I S S" "=I P P"]
        /// The opposite of `issame`.
        Isntsame "isntsame" Next ["=I S S" "=I P P"]
        /// Tests whether a PMC is true.
        Istrue "istrue" Next ["=I P"]
        /// Tests whether a PMC is false.
        Isfalse "isfalse" Next ["=I P"]
        /// Tests for null.
        Isnull "isnull" Next ["=I S" "=I P"]
    }

    // A form that starts with `&S` changes the string for everyone who holds it.
    "Strings" {
        /// Joins two strings.
        Concat "concat" Next ["=S S S" "P V" "&P P V"]
        /// As `concat`, into a new PMC.
        NConcat "n_concat" Next ["=P P V"]
        /// Repeats a string.
        Repeat "repeat" Next ["=S S I" "P V" "&P P V"]
        /// As `repeat`, into a new PMC.
        NRepeat "n_repeat" Next ["=P P V"]
        /// Counts characters.
        Length "length" Next ["=I S"]
        /// Counts bytes in the string's encoding.
        Bytelength "bytelength" Next ["=I S"]
        /// Gets the code of a character.
        Ord "ord" Next ["=I S" "=I S I"]
        /// Makes a string of one character.
        Chr "chr" Next ["=S I"]
        /// Takes part of a string, and optionally replaces it.
        Substr "substr" Next ["=S S I" "=S S I I" "=S &S I I S" "&S I I S" "=S P I I"]
        /// The same as `substr`.
        SubstrR "substr_r" Next ["=S S I I"]
        /// Copies a string with part of it replaced.
        Replace "replace" Next ["=S S I I S"]
        /// Removes characters from the end; a negative count says how many to keep.
        Chopn "chopn" Next ["&S I" "=S S I"]
        /// Finds a substring, or gives -1.
        Index "index" Next ["=I S S" "=I S S I"]
        /// Changes to upper case.
        Upcase "upcase" Next ["=S S" "&S"]
        /// Changes to lower case.
        Downcase "downcase" Next ["=S S" "&S"]
        /// Changes to title case.
        Titlecase "titlecase" Next ["=S S" "&S"]
        /// Makes a lower-case copy of a string PMC.
        Lower "lower" Next ["=P P"]
        /// Reverses a string.
        Reverse "reverse" Next ["&S" "P"]
        /// Replaces each character by its entry in an array of ints.
        Trans "trans" Next ["&S P" "P P"]
        /// Tests whether a string is a decimal integer.
        IsInteger "is_integer" Next ["=I S" "=I P"]
        /// Joins the elements of an array with a separator.
        Join "join" Next ["=S S P"]
        /// Splits a string at a separator.
        Split "split" Next ["=P S S"]
        /// Formats the elements of an array.
        Sprintf "sprintf" Next ["=S S P" "P P P"]
        /// Writes all but printable ASCII as escapes.
        Escape "escape" Next ["=S S"]
        /// Normalises Unicode text to composed form.
        Compose "compose" Next ["=S S"]
        /// Tests whether a character is in a class.
        IsCclass "is_cclass" Next ["=I I S I"]
        /// Finds the first character in a class.
        FindCclass "find_cclass" Next ["=I I S I I"]
        /// Finds the first character outside a class.
        FindNotCclass "find_not_cclass" Next ["=I I S I I"]
        /// Gets the number of a string's charset.
        Charset "charset" Next ["=I S"]
        /// Gets the name of a charset.
        Charsetname "charsetname" Next ["=S I"]
        /// Gets the number of a named charset.
        FindCharset "find_charset" Next ["=I S"]
        /// Converts to another charset.
        TransCharset "trans_charset" Next ["&S I" "=S S I"]
        /// Gets the number of a string's encoding.
        Encoding "encoding" Next ["=I S"]
        /// Gets the name of an encoding.
        Encodingname "encodingname" Next ["=S I"]
        /// Gets the number of a named encoding.
        FindEncoding "find_encoding" Next ["=I S"]
        /// Converts to another encoding.
        TransEncoding "trans_encoding" Next ["&S I" "=S S I"]
        /// Reports on how a string is stored.
        Stringinfo "stringinfo" Next ["=I S I"]
        /// Does nothing, as strings never move.
        Pin "pin" Next ["S"]
        /// Does nothing, as strings never move.
        Unpin "unpin" Next ["S"]
    }

    "PMCs and aggregates" {
        /// Makes a PMC of a type or class, or an empty string.
        New "new" Next ["=P I" "=P S" "=P P" "=P I P" "=P S P" "=P P P" "=P I S" "=S" "=S I"]
        /// Makes a PMC of a class whose key starts at the root namespace.
        RootNew "root_new" Next ["=P P" "=P P P"]
        /// Changes the type of a PMC in place.
        Morph "morph" Next ["P I" "P S"]
        /// Gets a type's name, number or class.
        Typeof "typeof" Next ["=S P" "=I P" "=P P" "=S I" "=I P K"]
        /// Gets the number of a named type.
        FindType "find_type" Next ["=I S" "=I P"]
        /// Tests whether a type has this number.
        ValidType "valid_type" Next ["=I I"]
        /// Writes a PMC as a programmer would.
        GetRepr "get_repr" Next ["=S P"]
        /// Tests whether a PMC or an element is defined.
        Defined "defined" Next ["=I P" "=I P K"]
        /// Tests whether an element exists.
        Exists "exists" Next ["=I P K"]
        /// Deletes an element.
        Delete "delete" Next ["P K"]
        /// Counts elements.
        Elements "elements" Next ["=I P"]
        /// Adds an element at the end.
        Push "push" Next ["P V"]
        /// Removes the last element.
        Pop "pop" Next ["=V P"]
        /// Adds an element at the start.
        Unshift "unshift" Next ["P V"]
        /// Removes the first element.
        Shift "shift" Next ["=V P"]
        /// Replaces a run of elements by those of another array.
        Splice "splice" Next ["P P I I"]
        /// Makes an iterator over selected elements, or with a flag an array of them.
        Slice "slice" Next ["=P P K" "=P P K I"]
        /// Makes an iterator.
        Iter "iter" Next ["=P P"]
        /// Makes a Key from parts that include registers.
        MakeKey ".key" Next ["=P K"]
        /// Sets a property.
        Setprop "setprop" Next ["P S P"]
        /// Gets a property.
        Getprop "getprop" Next ["=P S P"]
        /// Deletes a property.
        Delprop "delprop" Next ["P S"]
        /// Gets the hash of a PMC's properties.
        Prophash "prophash" Next ["=P P"]
        /// Writes a PMC, and all that it refers to, as a string.
        Freeze "freeze" Next ["=S P"]
        /// Rebuilds what `freeze` wrote.
        Thaw "thaw" Next ["=P S"]
    }

    "Objects" {
        /// Makes a class.
        Newclass "newclass" Next ["=P S" "=P P"]
        /// Makes a class with a parent.
        Subclass "subclass" Next ["=P S" "=P P" "=P S S" "=P S P" "=P P S" "=P P P"]
        /// Finds a class, or gives null.
        GetClass "get_class" Next ["=P S" "=P P"]
        /// Finds a class, or throws.
        GetClassOrThrow "getclass" Next ["=P S" "=P P"]
        /// Gets the class of an object.
        Class "class" Next ["=P P"]
        /// Gets the name of a class.
        Classname "classname" Next ["=P P"]
        /// Gets the order in which classes are searched for methods.
        GetMro "get_mro" Next ["=P P"]
        /// Adds a parent to a class.
        Addparent "addparent" Next ["P P"]
        /// Removes a parent from a class.
        Removeparent "removeparent" Next ["P P"]
        /// Composes a role into a class or role.
        Addrole "addrole" Next ["P P"]
        /// Adds an attribute to a class or role.
        Addattribute "addattribute" Next ["P S"]
        /// Removes an attribute from a class or role.
        Removeattribute "removeattribute" Next ["P S" "P I"]
        /// Adds a method to a class or role.
        Addmethod "addmethod" Next ["P S P"]
        /// Reads an attribute, optionally that of a given parent.
        Getattribute "getattribute" Next ["=P P S" "=P P P S"]
        /// Writes an attribute, optionally that of a given parent.
        Setattribute "setattribute" Next ["P S P" "P P S P"]
        /// Finds a method.
        FindMethod "find_method" Next ["=P P S"]
        /// Tests for a method.
        Can "can" Next ["=I P S"]
        /// Tests for a role or interface.
        Does "does" Next ["=I P S" "=I P P"]
        /// Tests for a class or an ancestor.
        Isa "isa" Next ["=I P S" "=I P P"]
        /// Describes a class, role or object.
        Inspect "inspect" Next ["=P P" "=P P S"]
        /// Installs a sub for an operator and two type numbers.
        Mmdvtregister "mmdvtregister" Next ["I I I P"]
        /// Finds the sub for an operator and two type numbers.
        Mmdvtfind "mmdvtfind" Next ["=P I I I"]
    }

    "Variables" {
        /// Reads a lexical.
        FindLex "find_lex" Next ["=V S"]
        /// Writes a lexical.
        StoreLex "store_lex" Next ["S V"]
        /// Gets the current namespace, or one inside it.
        GetNamespace "get_namespace" Next ["=P" "=P P"]
        /// Gets the HLL's root namespace, or one inside it.
        GetHllNamespace "get_hll_namespace" Next ["=P" "=P P"]
        /// Gets the root namespace, or one inside it.
        GetRootNamespace "get_root_namespace" Next ["=P" "=P P"]
        /// Reads a global, starting from the current namespace.
        GetGlobal "get_global" Next ["=P S" "=P P S"]
        /// Reads a global, starting from the HLL's root.
        GetHllGlobal "get_hll_global" Next ["=P S" "=P P S"]
        /// Reads a global, starting from the root.
        GetRootGlobal "get_root_global" Next ["=P S" "=P P S"]
        /// Writes a global, starting from the current namespace.
        SetGlobal "set_global" Next ["S P" "P S P"]
        /// Writes a global, starting from the HLL's root.
        SetHllGlobal "set_hll_global" Next ["S P" "P S P"]
        /// Writes a global, starting from the root.
        SetRootGlobal "set_root_global" Next ["S P" "P S P"]
        /// Reads a global of the current namespace, or of one under the HLL's root.
        FindGlobal "find_global" Next ["=P S" "=P S S" "=P P S"]
        /// Writes a global of the current namespace, or of one under the HLL's root.
        StoreGlobal "store_global" Next ["S P" "S S P" "P S P"]
        /// Looks among the lexicals, then in the namespace, then in the HLL's root.
        FindName "find_name" Next ["=P S"]
        /// As `find_name`, but throws if there is none.
        FindSubNotNull "find_sub_not_null" Next ["=P S"]
    }

    "Input and output" {
        /// Writes a value to standard output or to a handle.
        Print "print" Next ["V" "P V"]
        /// Writes a value and a newline.
        Say "say" Next ["V" "P V" "=I S" "=I P S"]
        /// Writes a value to standard error.
        Printerr "printerr" Next ["V"]
        /// Writes a string to a handle, and counts the bytes.
        Puts "puts" Next ["=I P S"]
        /// Opens a file or a pipe.
        Open "open" Next ["=P S" "=P S S"]
        /// Makes a handle for a file descriptor.
        Fdopen "fdopen" Next ["=P I S"]
        /// Closes a handle.
        Close "close" Next ["P"]
        /// Gets a handle's file descriptor.
        Getfd "getfd" Next ["=I P"]
        /// Gets standard input.
        Getstdin "getstdin" Next ["=P"]
        /// Gets standard output.
        Getstdout "getstdout" Next ["=P"]
        /// Gets standard error.
        Getstderr "getstderr" Next ["=P"]
        /// Replaces standard output.
        Setstdout "setstdout" Next ["P"]
        /// Replaces standard error.
        Setstderr "setstderr" Next ["P"]
        /// Reads up to a number of bytes.
        Read "read" Next ["=S I" "=S P I"]
        /// Reads a line.
        Readline "readline" Next ["=S P"]
        /// Gets the next byte without consuming it.
        Peek "peek" Next ["=S" "=S P"]
        /// Moves within a file.
        Seek "seek" Next ["P I I" "P I I I"]
        /// Gets the position in a file.
        Tell "tell" Next ["=I P" "=I =I P"]
        /// Gets one fact about a file.
        Stat "stat" Next ["=I S I" "=I I I"]
        /// Gets or sets a handle's buffering or record separator.
        Pioctl "pioctl" Next ["=I P I I"]
        /// Makes a socket.
        Socket "socket" Next ["=P I I I"]
        /// Packs a port and a host into an address.
        Sockaddr "sockaddr" Next ["=S I S"]
        /// Connects a socket.
        Connect "connect" Next ["=I P S"]
        /// Binds a socket to an address.
        Bind "bind" Next ["=I P S"]
        /// Listens on a socket.
        Listen "listen" Next ["=I P I"]
        /// Accepts a connection.
        Accept "accept" Next ["=P P"]
        /// Sends on a socket.
        Send "send" Next ["=I P S"]
        /// Receives from a socket.
        Recv "recv" Next ["=I P =S"]
        /// Waits until a handle is ready.
        Poll "poll" Next ["=I P I I I"]
    }

    "The operating system" {
        /// Changes the working directory.
        Chdir "chdir" Next ["P S"]
        /// Changes the root directory.
        Chroot "chroot" Next ["P S"]
        /// Gets the working directory.
        Cwd "cwd" Next ["=S P"]
        /// Makes a directory.
        Mkdir "mkdir" Next ["P S I"]
        /// Removes a file or an empty directory.
        Rm "rm" Next ["P S"]
        /// Renames a file.
        Rename "rename" Next ["P S S"]
        /// Makes a hard link.
        Link "link" Next ["P S S"]
        /// Makes a symbolic link.
        Symlink "symlink" Next ["P S S"]
        /// Describes a file without following a link.
        Lstat "lstat" Next ["=P P S"]
        /// Sets the mask for new files, and gives the old one.
        Umask "umask" Next ["=I P I"]
        /// Runs a command and gives its wait status.
        Spawnw "spawnw" Next ["=I S" "=I P"]
        /// Replaces the process by a command.
        Exec "exec" Next ["S"]
        /// Gets the latest system error's number or message.
        Err "err" Next ["=I" "=S" "=S I"]
        /// Gets the seconds since 1970.
        Time "time" Next ["=I" "=N"]
        /// Formats a time in UTC.
        Gmtime "gmtime" Next ["=S I"]
        /// Formats a time in the local zone.
        Localtime "localtime" Next ["=S I"]
        /// Splits a time into its fields, in UTC.
        Decodetime "decodetime" Next ["=P I"]
        /// Splits a time into its fields, in the local zone.
        Decodelocaltime "decodelocaltime" Next ["=P I"]
        /// Waits for a number of seconds, and runs timers meanwhile.
        Sleep "sleep" Next ["I" "N"]
        /// Gets one fact about the platform.
        Sysinfo "sysinfo" Next ["=S I" "=I I"]
        /// Gets the size of a C type.
        Sizeof "sizeof" Next ["=I I"]
    }

    "Code and native libraries" {
        /// Loads a source or bytecode file, once.
        LoadBytecode "load_bytecode" Next ["S"]
        /// Registers or finds the compiler for a language.
        Compreg "compreg" Next ["S P" "=P S"]
        /// Loads a shared library.
        Loadlib "loadlib" Next ["=P S"]
        /// Makes a C function callable.
        Dlfunc "dlfunc" Next ["=P P S S"]
        /// Finds a C variable.
        Dlvar "dlvar" Next ["=P P S"]
        /// Makes a sub callable from C.
        NewCallback "new_callback" Next ["=P P P S"]
    }

    "The virtual machine" {
        /// Gets the interpreter.
        Getinterp "getinterp" Next ["=P"]
        /// Runs a sub, or the code from a label to `end` with fresh registers, and then goes on.
        Runinterp "runinterp" Call ["P @L" "P P"]
        /// Gets one fact about the interpreter.
        Interpinfo "interpinfo" Next ["=I I" "=S I" "=P I"]
        /// Turns warnings on.
        Warningson "warningson" Next ["I"]
        /// Turns warnings off.
        Warningsoff "warningsoff" Next ["I"]
        /// Turns optional checks on.
        Errorson "errorson" Next ["I"]
        /// Turns optional checks off.
        Errorsoff "errorsoff" Next ["I"]
        /// Sets the tracing flags.
        Trace "trace" Next ["I"]
        /// Sets the debugging flags.
        Debug "debug" Next ["I"]
        /// Does nothing, as bytecode is verified.
        Bounds "bounds" Next ["I"]
        /// Sets the profiling flag.
        Profile "profile" Next ["I"]
        /// Turns collection at every chance on or off.
        GcDebug "gc_debug" Next ["I"]
        /// Collects garbage; with 0, only if some PMC awaits timely destruction.
        Sweep "sweep" Next ["I"]
        /// Collects garbage.
        Collect "collect" Next [""]
        /// Suspends garbage collection.
        Sweepoff "sweepoff" Next [""]
        /// Undoes one `sweepoff`.
        Sweepon "sweepon" Next [""]
        /// Makes `collect` do nothing.
        Collectoff "collectoff" Next [""]
        /// Undoes one `collectoff`.
        Collecton "collecton" Next [""]
        /// Asks for timely destruction of a PMC.
        NeedsDestroy "needs_destroy" Next ["P"]
        /// The same as `needs_destroy`.
        NeedFinalize "need_finalize" Next ["P"]
        /// Keeps a PMC alive.
        Register "register" Next ["P"]
        /// Undoes one `register`.
        Unregister "unregister" Next ["P"]
        /// Schedules a task.
        Schedule "schedule" Next ["P"]
        /// Registers an event handler.
        Addhandler "addhandler" Next ["P"]
        /// Runs the timers and tasks that are due.
        CheckEvents "check_events" Next [""]
        /// Prints the chain of calls to standard error.
        Backtrace "backtrace" Next [""]
        /// Gets the current source line.
        Getline "getline" Next ["=I"]
        /// Gets the current source file.
        Getfile "getfile" Next ["=S"]
    }
}
