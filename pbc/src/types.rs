//! The names, numbers and summaries of the built-in PMC types.

macro_rules! types {
    ($($type:ident $name:literal $summary:literal)*) => {
        crate::named_enum! {
            /// A built-in PMC type. Programs see its number (`.Integer`), so new types go at the end.
            Type: u8 { $($type $name)* }
        }

        impl Type {
            /// The type's line in the reference.
            pub fn summary(self) -> &'static str {
                match self { $(Type::$type => $summary),* }
            }
        }
    };
}

types! {
    Default "default" "The base of every type, with no behaviour of its own."
    Null "Null" "The null PMC, on which every vtable function throws."
    Env "Env" "The environment, as a hash of strings."
    Key "Key" "A subscript of one or more parts."
    Random "Random" "The VM's source of pseudo-random numbers."
    UnManagedStruct "UnManagedStruct" "A C struct or pointer whose memory belongs to C."
    ManagedStruct "ManagedStruct" "A C struct that owns its memory."
    Delegate "delegate" "An object with no class, whose overrides are in the namespace `delegate`."
    Exception "Exception" "A message, a type, a severity and a payload, for `throw`."
    VtableCache "VtableCache" "A name kept for its number. It has no behaviour."
    ParrotIo "ParrotIO" "A handle on a file, pipe or socket."
    ParrotLibrary "ParrotLibrary" "A shared library that `loadlib` opened."
    ParrotInterpreter "ParrotInterpreter" "The VM as a program sees it, with the calls in progress."
    ParrotThread "ParrotThread" "A name kept for its number. There are no threads."
    LexPad "LexPad" "The lexicals of one call of a sub, as a hash."
    Timer "Timer" "Runs a sub after a delay, once or repeatedly."
    Pointer "Pointer" "A pointer that is always null."
    Sub "Sub" "A piece of code that can be called."
    Closure "Closure" "A sub that sees the lexicals of one call of its outer sub."
    Continuation "Continuation" "A place in a sub, with the calls that led there."
    RetContinuation "RetContinuation" "The continuation to which a sub returns."
    ExceptionHandler "Exception_Handler" "A continuation that `push_eh` installs."
    Coroutine "Coroutine" "A sub that goes on from where it last yielded."
    Eval "Eval" "Code that was compiled at run time, as an array of its subs."
    Nci "NCI" "A function written in C, or a method written in Rust."
    Float "Float" "A boxed num."
    Integer "Integer" "A boxed int."
    BigInt "BigInt" "A whole number of any size."
    Complex "Complex" "A complex number, with the parts `real` and `imag`."
    String "String" "A boxed string."
    Boolean "Boolean" "True or false."
    Ref "Ref" "Passes every vtable function on to its target."
    SharedRef "SharedRef" "A Ref that takes its target's type name and does not give the target out."
    Array "Array" "An array of PMCs whose size is set explicitly."
    FixedIntegerArray "FixedIntegerArray" "An array of ints whose size is set once."
    IntList "IntList" "A list of ints that grows at either end."
    Iterator "Iterator" "A place in an aggregate, which `shift` moves on."
    SArray "SArray" "An array of mixed values, with a capacity that is set once."
    FixedStringArray "FixedStringArray" "An array of strings whose size is set once."
    MultiArray "MultiArray" "An Array in which the parts of a key are coordinates."
    Hash "Hash" "A table from strings to PMCs, in the order of insertion."
    OrderedHash "OrderedHash" "A hash in which an int key is a position."
    TQueue "TQueue" "A queue of PMCs, which its clones share."
    Os "OS" "Folders, links and the status of files."
    File "File" "Tests, copies and renames files."
    AddrRegistry "AddrRegistry" "Counts keyed by the identity of a PMC."
    BoundNci "Bound_NCI" "A native method together with its invocant."
    Capture "Capture" "An array and a hash in one, as a call's arguments are."
    Class "Class" "The attributes, methods and parents of a kind of object."
    CodeString "CodeString" "A String with methods for writing PIR."
    DelegPmc "deleg_pmc" "A name kept for its number. It has no behaviour."
    Enumerate "Enumerate" "An iterator over pairs of a count and an item."
    EventHandler "EventHandler" "Code to run for the events of one type."
    Exporter "Exporter" "Copies globals from one namespace to another."
    FixedBooleanArray "FixedBooleanArray" "An array of truth values whose size is set once."
    FixedFloatArray "FixedFloatArray" "An array of nums whose size is set once."
    FixedPmcArray "FixedPMCArray" "An array of PMCs whose size is set once."
    LexInfo "LexInfo" "The lexicals that a sub declares."
    MultiSub "MultiSub" "The candidates of a `:multi` sub. A call runs the nearest."
    NameSpace "NameSpace" "A table of globals and inner namespaces."
    Object "Object" "An instance of a class."
    Pair "Pair" "One key with its value."
    PmcProxy "PMCProxy" "Stands for a built-in type among classes."
    ResizableBooleanArray "ResizableBooleanArray" "An array of truth values that grows as needed."
    ResizableFloatArray "ResizableFloatArray" "An array of nums that grows as needed."
    ResizableIntegerArray "ResizableIntegerArray" "An array of ints that grows as needed."
    ResizablePmcArray "ResizablePMCArray" "An array of PMCs that grows as needed."
    ResizableStringArray "ResizableStringArray" "An array of strings that grows as needed."
    Role "Role" "A set of methods that classes take in."
    Scalar "scalar" "The abstract parent of the scalar types."
    Scheduler "Scheduler" "A queue of tasks, with timers and event handlers."
    SchedulerMessage "SchedulerMessage" "A message to a scheduler."
    Slice "Slice" "Ranges to iterate over, made from a key."
    Task "Task" "A piece of work or an event, for a scheduler."
    Undef "Undef" "No value yet. It becomes whatever it is set to."
    DynLexPad "DynLexPad" "A LexPad that also takes names that were not declared."
    StringBuilder "StringBuilder" "A String that also takes `push`."
    ByteBuffer "ByteBuffer" "Raw memory that grows when it is written past its end."
}
