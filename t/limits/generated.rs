//! Any op, applied to any built-in type with awkward values, returns or throws.
//!
//! The programs are made from the op table and a seed, and run in the sandbox. For a long run, set `CONURE_BATCHES`,
//! and `CONURE_SEED` for other programs. One that fails is left in a file that the failure names.

use std::fmt::Write;

use conure_pbc::{Access, Form, Kind, Op, Shape, Type};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::*;

const INTS: &str = "0 0 1 1 2 3 4 5 7 8 -1 -1 -2 10 16 31 32 36 63 64 -64 65 255 256 1000 55296 65536 65537 1114112 \
    2147483647 -2147483648 4294967296 4611686018427387904 9223372036854775807 -9223372036854775807";
const NUMS: &str =
    "0.0 -0.0 1.0 -1.5 0.5 3.0 1e308 -1e308 5e-324 9223372036854775808.0 -9223372036854775808.0 1e18";
const STRINGS: &str = r#"'' '' 'a' 'abc' '0' '-1' '12' '1e999' '0x' '(1,2)' '1+2i' '%' '%s%d' '%*.*f' '%9999999999d' '%c%r'
    "\0" "a\nb" unicode:"\u00e9\u20ac" unicode:"\x{10ffff}" binary:"\xff\x80" iso-8859-1:"\xe9" 'Integer' 'Hash' 'Thing'
    'parrot' 'PIR' 'name' 'x' 'methods' 'attributes' 'parents' 'roles' 'sub' 'outer' 'lexpad' 'code' 'type' 'utf8'
    'string' '_message' '_ro' 'array' 'proxy' 'get_string' 'identity' '99999999999999999999'"#;
/// Ways to make the PMC `@` that `new` with a type's name does not cover. `#` is another PMC.
const MAKERS: &[&str] = &[
    "null @",
    "@ = get_global 'identity'",
    "@ = get_global 'several'",
    "@ = get_global 'counter'\n @ = clone @",
    "@ = closure()",
    "@ = new 'Thing'",
    "@ = new 'Liar'",
    "@ = get_class 'Thing'",
    "@ = newclass $S0",
    "@ = subclass $S9\n @ = new @",
    "@ = get_class $S9",
    "@ = get_namespace",
    "@ = getinterp\n @ = @['lexpad']",
    "@ = getstdout",
    "@ = compreg 'PIR'\n @ = @(\".sub e :anon\\n.end\\n\")",
    "@ = new 'BigInt'\n @ = '-123456789012345678901234567890'",
    "@ = split '', 'a1b2'",
    "@ = several(1, 2.5, 'x', #)",
    "@ = new 'Hash'\n @['name'] = #\n @['x'] = @",
    "@ = new 'Key'\n @ = @[$I0; $S0]",
    "@ = new 'Slice', [$I0 .. $I1]",
    "@ = slice #[$I0 .. $I1]",
    "@ = iter #",
    "@ = new $S9, #",
    "@ = new 'Ref'\n setref @, @",
    "$S8 = freeze #\n @ = thaw $S8",
];
const FILLERS: &[&str] = &[
    "@ = 3",
    "@ = $I0",
    "@ = $S0",
    "@ = $N0",
    "push @, #",
    "push @, $I0",
    "@[0] = #",
    "@[$S0] = #",
    "assign @, #",
    "setref @, #",
    "$P9 = box 1\n setprop @, '_ro', $P9",
];
const SUPPORT: &str = "
.sub identity\n .param pmc value :optional\n .return (value)\n.end
.sub several\n .param pmc all :slurpy\n .param pmc named :slurpy :named\n .return (all)\n.end
.sub counter\n .param pmc all :slurpy\n .yield (1)\n .yield ('a', 2.5)\n.end
.sub closure\n .lex 'x', $P0\n $P0 = get_global 'inner'\n $P0 = newclosure $P0\n .return ($P0)\n.end
.sub inner :outer('closure')\n $P0 = find_lex 'x'\n .return ($P0)\n.end
.sub method_of
    .param pmc object\n .param int number
    $S0 = typeof object\n $P0 = get_class $S0\n $P0 = $P0.'methods'()\n $I0 = elements $P0\n number %= $I0\n $P1 = iter $P0
    next: $S0 = shift $P1\n dec number\n if number >= 0 goto next\n .return ($S0)
.end
.namespace ['Liar']
.sub elements :vtable :method\n .return (9223372036854775807)\n.end
.sub get_string :vtable :method\n morph self, 'Hash'\n .return ('')\n.end
.sub get_integer :vtable :method\n $I0 = self\n .return ($I0)\n.end
.sub get_pmc_keyed :vtable :method\n .param pmc key\n .return (self)\n.end
.sub clone :vtable :method\n .return (3)\n.end
.sub does :vtable :method\n .param string what\n .return (1)\n.end
.namespace []
";
/// Runs each case, from the one that its argument numbers, on each set of values. It undoes what they do to the VM.
const MAIN: &str = "
    .param pmc args
    .local pmc interpreter, errors, cases, sets
    interpreter = getinterp\n errors = getstderr\n errors = clone errors
    $P0 = newclass 'Thing'\n addattribute $P0, 'x'\n $P0 = newclass 'Liar'
    cases = all_cases()\n sets = all_sets()\n $I0 = args[1]\n $I1 = elements cases
    next_case: if $I0 >= $I1 goto end
    $S0 = $I0\n $S0 = \"\\ncase \" . $S0\n say errors, $S0
    $P0 = cases[$I0]\n inc $I0\n $I2 = elements sets
    next_set: dec $I2\n if $I2 < 0 goto next_case
    $P1 = sets[$I2]\n push_eh next_set\n interpreter.'recursion_limit'(20)\n trace 0\n gc_debug 0\n sweepon
    ($P2 :slurpy) = $P1()\n $P0($P2 :flat)\n pop_eh\n goto next_set
    end:";
/// The registers that a set of values fills, and a case works on.
const REGISTERS: &str = "$I0, $I1, $I2, $N0, $N1, $N2, $S0, $S1, $S2, $P0, $P1, $P2";
const BURN: &str = "dec fuel\n if fuel < 0 goto end\n";
const VALUES: usize = 3;
const OPS_IN_A_CASE: usize = 16;

struct Generator {
    random: TestRng,
    text: String,
    labels: usize,
    forms: Vec<(Op, &'static Form)>,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn word(&mut self, words: &'static str) -> &'static str {
        self.pick(&words.split_whitespace().collect::<Vec<_>>())
    }

    fn register(&mut self, kind: Kind) -> String {
        format!("${}{}", kind.letter(), self.below(VALUES))
    }

    fn value(&mut self, kind: Kind) -> String {
        match kind {
            Kind::Pmc => self.register(kind),
            _ if self.below(2) == 0 => self.register(kind),
            _ => self.word([INTS, NUMS, STRINGS][kind as usize]).into(),
        }
    }

    fn any_value(&mut self) -> String {
        let kind = self.pick(&[Kind::Int, Kind::Num, Kind::Str, Kind::Pmc, Kind::Pmc]);
        self.value(kind)
    }

    /// Whatever the statements do, the case goes on after them. A label that they can keep is good for only a few returns.
    fn attempt(&mut self, statements: &str) {
        self.labels += 1;
        let (label, other) = (self.labels, self.register(Kind::Pmc));
        let mut statements = statements.replace('#', &other).replace("LABEL", &format!("taken{label}"));
        if statements.contains("taken") {
            _ = write!(statements, "\n taken{label}: {BURN}");
        }
        _ = writeln!(self.text, "push_eh caught{label}\n {statements}\n pop_eh\n caught{label}:");
        if statements.starts_with("get_eh") || statements.starts_with("get_all_eh") {
            self.text += BURN;
        }
    }

    fn make(&mut self, target: &str) {
        let (name, maker) = (self.pick(Type::ALL).name(), self.pick(MAKERS));
        let maker = self.pick(&[maker, "@ = new $S9"]);
        self.attempt(&format!("$S9 = '{name}'\n {}", maker.replace('@', target)));
        for _ in 0..self.below(3) {
            let filler = self.pick(FILLERS);
            self.attempt(&filler.replace('@', target));
        }
    }

    fn key(&mut self) -> String {
        let [first, second] = [(); 2].map(|()| {
            let kind = self.pick(&[Kind::Int, Kind::Int, Kind::Str, Kind::Pmc]);
            self.register(kind)
        });
        match self.below(6) {
            0 => format!("[{first}; {second}]"),
            1 => "[$I0 .. $I1]".into(),
            _ => format!("[{first}]"),
        }
    }

    fn op(&mut self) -> String {
        let index = self.below(self.forms.len());
        let (op, form) = self.forms[index];
        let mut text = op.name().to_owned();
        for (position, param) in form.params().iter().enumerate() {
            let kind = if let Shape::Value(kind) = param.shape { kind } else { self.pick(Kind::ALL) };
            text += if position == 0 {
                " "
            } else if param.shape == Shape::Key {
                ""
            } else {
                ", "
            };
            text += &match param.shape {
                Shape::Key => self.key(),
                Shape::Label => "LABEL".into(),
                _ if param.access == Access::Read => self.value(kind),
                _ => self.register(kind),
            };
        }
        text
    }

    fn call(&mut self) -> String {
        let (callee, number) = (self.register(Kind::Pmc), self.below(64));
        let mut args: Vec<String> = (0..self.below(4)).map(|_| self.any_value()).collect();
        args.extend(self.pick(&[None, None, None, Some("# :flat"), Some("# :flat :named")]).map(Into::into));
        let (args, result) = (args.join(", "), self.register(Kind::Pmc));
        match self.below(5) {
            0 => format!("{result} = {callee}({args})"),
            _ => format!("$S7 = method_of({callee}, {number})\n {result} = {callee}.$S7({args})"),
        }
    }

    fn set_of_values(&mut self, number: usize) {
        _ = writeln!(self.text, ".sub set{number} :anon\n .lex 'x', $P8");
        for index in 0..VALUES {
            let [int, num, text] = [INTS, NUMS, STRINGS].map(|words| self.word(words));
            let int = if self.below(20) == 0 {
                format!("-9223372036854775807\n dec $I{index}")
            } else {
                int.into()
            };
            let (infinite, not_a_number) =
                (format!("1e308\n $N{index} *= 9.0"), format!("-1.0\n $N{index} = sqrt $N{index}"));
            let num = self.pick(&[num, num, num, &infinite, &not_a_number]);
            _ = writeln!(self.text, "$I{index} = {int}\n $N{index} = {num}\n $S{index} = {text}");
        }
        if self.below(6) == 0 {
            self.text += "null $S1\n";
        }
        (0..VALUES).for_each(|index| self.make(&format!("$P{index}")));
        _ = writeln!(self.text, ".return ({REGISTERS})\n.end");
    }

    fn case(&mut self, number: usize) {
        _ = writeln!(self.text, ".sub case{number} :anon");
        for (register, number) in REGISTERS.split(", ").zip(0..) {
            _ = writeln!(
                self.text,
                ".param {} {}",
                Kind::ALL[number / VALUES].name(),
                register.replace('$', "given")
            );
        }
        for register in REGISTERS.split(", ") {
            _ = writeln!(self.text, "{register} = {}", register.replace('$', "given"));
        }
        self.text += ".local int fuel\n fuel = 5\n .lex 'x', $P8\n";
        for _ in 0..OPS_IN_A_CASE {
            let statements = if self.below(6) == 0 { self.call() } else { self.op() };
            self.attempt(&statements);
        }
        self.text += "end:\n.end\n";
    }
}

fn batch(seed: u64, cases: usize, sets: usize) -> String {
    let is_written =
        |form: &&Form| form.params().iter().all(|param| !matches!(param.shape, Shape::Args | Shape::Targets));
    // These two are meant not to go on.
    let ops_to_try = Op::ALL.iter().filter(|&&op| !op.is_internal() && ![Op::Sleep, Op::End].contains(&op));
    let forms =
        ops_to_try.flat_map(|&op| op.forms().iter().filter(is_written).map(move |form| (op, form))).collect();
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    let mut generator = Generator { random, text: program(MAIN) + SUPPORT, labels: 0, forms };
    (0..cases).for_each(|number| generator.case(number));
    (0..sets).for_each(|number| generator.set_of_values(number));
    let list = |name: &str, count| {
        let pushes: String =
            (0..count).map(|at| format!(".const 'Sub' c{at} = '{name}{at}'\n push $P0, c{at}\n")).collect();
        format!(".sub all_{name}s\n $P0 = new 'ResizablePMCArray'\n{pushes} .return ($P0)\n.end\n")
    };
    generator.text + &list("case", cases) + &list("set", sets)
}

/// Runs every case of a batch. One that ends the program, as `exit` does, has the rest run afresh.
fn fault_in(source: &str, cases: usize, engine: &str) -> Option<String> {
    let (folder, mut start) = (tempfile::tempdir().unwrap(), 0);
    while start < cases {
        let options = ["--sandbox", "--max-memory=8M", "--max-seconds=60", engine];
        let mut command = capped(folder.path(), MEMORY_CAP, source, &options);
        let Ending { status, err, .. } =
            ending(command.arg(start.to_string()).stdout(Stdio::null()).output());
        let latest =
            err.rsplit_once("\ncase ").and_then(|(_, rest)| rest.lines().next()?.parse::<usize>().ok());
        let is_fault = status.is_none()
            || ["panicked at", "time limit", "not implemented for these"]
                .iter()
                .any(|sign| err.contains(sign));
        match latest {
            Some(latest) if !is_fault => start = latest.max(start) + 1,
            _ => {
                let report = err
                    .rsplit("\ncase ")
                    .next()
                    .unwrap_or_default()
                    .lines()
                    .take(8)
                    .collect::<Vec<_>>()
                    .join("\n");
                return Some(format!(
                    "{} {engine} {start}, status {status:?}: case {report}",
                    folder.keep().display()
                ));
            }
        }
    }
    None
}

fn check(engine: &str, cases: usize, sets: usize) {
    let setting = |name| std::env::var(name).ok().map(|number| number.parse::<u64>().unwrap());
    let (first, batches) = (setting("CONURE_SEED").unwrap_or(0), setting("CONURE_BATCHES").unwrap_or(1));
    let faults =
        (first..first + batches).filter_map(|seed| fault_in(&batch(seed, cases, sets), cases, engine));
    assert_eq!(faults.inspect(|fault| eprintln!("{fault}")).count(), 0);
}

#[test]
fn any_op_returns_or_throws() {
    check("--jit=off", 150, 24);
}

#[test]
fn any_compiled_op_returns_or_throws() {
    check("--jit=always", 24, 10);
}
