//! The interpreter and the JIT must agree on generated programs: output, exceptions and backtraces.

use std::fmt::Write;
use std::process::Command;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Statements. A capital after `%` is a variable to write or to read; a small letter may be a constant.
/// `%B` is a box, `%A` an array, `%L` a label further on, and `%F` an earlier sub.
#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "%I = %i + %i", "%I = %i - %i", "%I = %i * %i", "%I = %I / %i", "%I = %I % %i", "%I = fdiv %I, %i",
    "%I = cmod %I, %i", "%I = %I & %i", "%I = %I ~ %i", "%I = %I << %i", "%I = %I >> %i", "%I = %I >>> %i",
    "%I = - %I", "%I = abs %I", "%I = ! %I", "%I = %I && %i", "%I = %I || %i", "inc %I", "dec %I", "%I = %i",
    "%I = %N", "%I = floor %N", "%I = islt %I, %i", "%I = isge %N, %n", "%I = cmp %I, %i", "exchange %I, %I",
    "%I = add32 %I, %i", "%I = mul32 %I, %i", "%I = sign_extend %I, 8", "%I = udiv %I, %i", "null %I",
    "%N = %N + %n", "%N = %N * %n", "%N = %N / %n", "%N = %n - %N", "%N = %I", "%N = sqrt %N", "%N = sin %N",
    "%N = ceil %N", "dec %N", "%N = %N % %n",
    "if %I < %i goto %L", "if %I == %i goto %L", "unless %I goto %L", "if %N >= %n goto %L", "if %N != %N goto %L",
    "if %B > %i goto %L", "if %B <= %B goto %L", "if %B goto %L", "if text == 'ab' goto %L",
    "%B = box %i", "%B = box %n", "%B = %i", "%B = %n", "%B = %B", "%I = %B", "%N = %B", "inc %B", "%B += %i",
    "%B = n_add %B, %B", "%B = n_mul %B, %n", "%B = n_sub %B, %i", "%B = n_div %B, %i", "%B = n_mod %B, %i",
    "%B = new 'Integer'", "assign %B, %B", "sub %B, %B, %i", "%B = new 'Float'", "%B = clone %B", "dec %B",
    "$P0 = new 'Undef'\nadd $P0, %B, %B\n%B = $P0", "%B = n_div %B, %B", "%B = n_band %B, %i", "%B = n_shr %B, %k",
    "%B = n_fdiv %B, %i", "%B *= %n", "assign %B, %i", "%I = islt %B, %B", "%I = iseq %B, %n", "unless %B goto %L",
    "%I = issame %B, %B", "$P0 = n_add %B, 1\n$P1 = $P0\ninc $P1\n%I = $P0",
    "%B = twice(%B)", "%I = twice(%i)", "%N = twice(%B)", "bump(%B)", "$P0 = box %i\nbump($P0)\n%I = $P0",
    "(%B, %I) = both(%B, %N)", "(%N, %B) = both(%I, %B)", "%I = both(%B, %n)", "%B = count_down(%k, %B)",
    "%B = relay(%I)", "if %I != 1 goto %L\n.tailcall relay(%I)", "%I = %A", "unless %A goto %L",
    "if %I != 0 goto %L\nthing = new 'Other'\nsetattribute thing, 'held', %B", "%B = thing.'fetch'()",
    "if round != 1 goto %L\n$P0 = get_global 'bump'\nset_global 'alias', $P0", "%A[5] = %i", "text = chr %I",
    "$P0 = new 'Counted'\n%B = getattribute $P0, 'held'", "%I = exists %A[%k]", "%I = cmp %B, %B", "%I = ord text",
    "$P0 = iter %A\nunless $P0 goto %L\n%I = shift $P0\nunless $P0 goto %L\n%N = shift $P0", "delete table[text]",
    "$P0 = iter table\nunless $P0 goto %L\ntext = shift $P0", "$S0 = %I\nif text != $S0 goto %L", "%I = is_even(%k)",
    "%I = index text, 'b'", "text = repeat text, %k\ntext = substr text, 0, 3", "%I = shift %A",
    "%A[%k] = %i", "%A[%k] = %n", "%I = %A[%k]", "%N = %A[%k]", "%A[%k] = %B", "push %A, %i", "push %A, %B",
    "$I0 = round + 1\n%I = %A[round]\n%I = %A[$I0]", "%N = a1[%I]\ndec %I\n%N = a1[%I]\na1[%I] = %n",
    "$I0 = %k - 1\n$N0 = a1[$I0]\n$I0 += 2\na1[$I0] = $N0\na0[$I0] = %i", "%I = a0[0]\n%I = pop %A\n%I = a0[3]",
    "%I = a0[round]\nexchange a0, %A\n%I = a0[round]", "if round != 1 goto %L\n$P0 = get_global 'twice'\n$P1 = get_global 'relay'\nassign $P1, $P0",
    "%I = pop %A", "%I = elements %A", "%I = grid[%k; %k]", "grid[%k; %k] = %i",
    "$P0 = new 'FixedPMCArray'\n$P0 = 3\n$P0[1] = %B\n%B = $P0[1]",
    "text = %I", "text .= 'b'", "text = substr text, 0, 2", "%I = length text", "%I = ord text, %k",
    "table[text] = %i", "%I = table[text]",
    "setattribute thing, 'held', %B", "%B = getattribute thing, 'held'", "%I = thing.'scaled'(%i)",
    "thing = new 'Thing'\nsetattribute thing, 'held', %B", "set_global 'shared', %B", "%B = get_global 'shared'",
    "$P0 = get_global 'counter'\n%I = $P0(%i)",
    "%I = %F(%i, %n, state)", "%N = %F(%I, %N, state)", "%F(%i, %n, state)", "if %I == 3 goto %L\n%I = %F(%I, %N, state)",
    "%I = descend(%k)", "if %I != 7 goto %L\n.tailcall %F(%I, %N, state)", "if %I != 2 goto %L\n.return (%I)",
    "if %I != 5 goto %L\ndie text", "print %I",
];

const INTS: &[&str] =
    &["0", "1", "2", "3", "-1", "-7", "5", "63", "64", "1000", "9223372036854775807", "-9223372036854775807"];
const NUMS: &[&str] = &["0.0", "1.0", "-2.5", "0.125", "3.0", "1e300"];

const SUPPORT: &str = r#"
.sub main :main
    .lex 'count', $P9
    $P9 = box 0
    set_global 'shared', $P9
    .const 'Sub' counter = 'add_to_count'
    $P0 = newclosure counter
    set_global 'counter', $P0
    $P0 = newclass 'Thing'
    addattribute $P0, 'held'
    $P0 = subclass $P0, 'Other'
    addattribute $P0, 'spare'
    $P0 = subclass 'Thing', 'Counted'
    $P1 = new 'ResizablePMCArray'
    $P2 = split ' ', 'ResizableIntegerArray FixedFloatArray ResizablePMCArray FixedBooleanArray Hash'
  fill:
    $S0 = shift $P2
    $P0 = new $S0
    push $P1, $P0
    unless $P2 goto start
    $P0 = 4
    $P0[0] = 1
    goto fill
  start:
    $I0 = -3
  again:
    push_eh caught
    $N0 = $I0
    $I1 = last($I0, $N0, $P1)
    pop_eh
    say $I1
    goto next
  caught:
    .get_results ($P0, $S0)
    say $S0
  next:
    inc $I0
    if $I0 < 40 goto again
    last(5, 0.5, $P1)
.end
.sub add_to_count :outer('main')
    .param int step
    $P0 = find_lex 'count'
    $I0 = $P0
    $I0 += step
    $P0 = box $I0
    store_lex 'count', $P0
    .return ($I0)
.end
.sub descend
    .param int levels
    levels *= 90
    $I0 = sum_to(levels)
    .return ($I0)
.end
.sub sum_to
    .param int top
    if top <= 0 goto done
    $I0 = top - 1
    $I0 = sum_to($I0)
    top += $I0
  done:
    .return (top)
.end
.sub twice
    .param pmc value
    $P0 = n_add value, value
    .return ($P0)
.end
.sub bump
    .param pmc value
    value += 0.5
.end
.sub both
    .param pmc first
    .param int second
    $P0 = n_mul first, second
    if second == 2 goto same
    .return ($P0, second)
  same:
    .return ($P0, $P0)
.end
.sub count_down
    .param int steps
    .param pmc sum
    if steps <= 0 goto done
    $P0 = n_add sum, steps
    dec steps
    .tailcall count_down(steps, $P0)
  done:
    .return (sum)
.end
.sub relay
    .param int value
    .tailcall twice(value)
.end
.sub is_even
    .param int number
    unless number goto yes
    dec number
    .tailcall is_odd(number)
  yes:
    .return (1)
.end
.sub is_odd
    .param int number
    unless number goto no
    dec number
    .tailcall is_even(number)
  no:
    .return (0)
.end
.namespace ['Counted']
.sub init :vtable :method
    $P0 = get_hll_global 'counter'
    $I0 = $P0(1)
    $I0 %= 50
    $I0 = 100 / $I0
    $P0 = box $I0
    setattribute self, 'held', $P0
.end
.namespace ['Other']
.sub scaled :method
    .param num by
    .return (by)
.end
.namespace ['Thing']
.sub fetch :method
    $P0 = getattribute self, 'held'
    .return ($P0)
.end
.sub scaled :method
    .param int by
    $I0 = self.'fetch'()
    $I0 *= by
    .return ($I0)
.end
.namespace []
.sub f0
    .param int i0
    .param num n0
    .param pmc state
    .return (i0)
.end
"#;

const PROLOGUE: &str = "
.param int i0
.param num n0
.param pmc grid
.local int i1, i2, i3, round
.local num n1, n2, n3
.local pmc b0, b1, b2, b3, a0, a1, a2, a3, table, thing, state
.local string text
state = grid
a0 = grid[0]
a1 = grid[1]
a2 = grid[2]
a3 = grid[3]
table = grid[4]
b0 = box i0
b1 = box n0
b2 = box 2
b3 = b0
text = 'a'
thing = new 'Thing'
setattribute thing, 'held', b2
";

/// A statement, and the choices that fill it in.
type Statement = (usize, [usize; 5]);
/// Whether it has a handler, and the body of its loop.
type Sub = (bool, Vec<Statement>);

fn write_sub(source: &mut String, number: usize, name: &str, (handles, body): &Sub) -> std::fmt::Result {
    writeln!(source, ".sub {name}{PROLOGUE}top:")?;
    if *handles {
        writeln!(source, "push_eh caught")?;
    }
    for (index, (statement, choices)) in body.iter().enumerate() {
        let (mut parts, mut choices) = (STATEMENTS[*statement].split('%'), choices.iter().cycle());
        write!(source, "at{index}: {}", parts.next().unwrap_or_default())?;
        for (part, &choice) in parts.zip(&mut choices) {
            let (hole, rest) = part.split_at(1);
            match hole {
                "i" if choice % 3 == 0 => write!(source, "{}", INTS[choice / 3 % INTS.len()]),
                "n" if choice % 3 == 0 => write!(source, "{}", NUMS[choice / 3 % NUMS.len()]),
                "k" if choice % 5 == 0 => write!(source, "round"),
                "k" => write!(source, "{}", choice % 4),
                "L" => write!(source, "at{}", (index + 1 + choice % 4).min(body.len())),
                "F" => write!(source, "f{}", choice % number),
                " " => write!(source, "% "),
                _ => write!(source, "{}{}", hole.to_lowercase(), choice % 4),
            }?;
            source.push_str(rest);
        }
        source.push('\n');
    }
    writeln!(source, "at{}:", body.len())?;
    if *handles {
        writeln!(source, "pop_eh\ncaught:")?;
    }
    writeln!(source, "inc round\nif round < 3 goto top")?;
    writeln!(source, "$N0 = b1\n$N0 += n0\n$N0 += n1\n$N0 += n2\n$I0 = $N0\n$I1 = b0")?;
    writeln!(source, "$I0 ~= $I1\n$I0 += i0\n$I0 ~= i1\n$I0 -= i2\n$I0 ~= i3\n.return ($I0)\n.end")
}

fn source_of(subs: &[Sub]) -> String {
    let mut source = SUPPORT.to_owned();
    for (sub, number) in subs.iter().zip(1..) {
        let name = if number == subs.len() { "last".into() } else { format!("f{number}") };
        write_sub(&mut source, number, &name, sub).unwrap();
    }
    source
}

fn subs() -> impl Strategy<Value = Vec<Sub>> {
    let statement = (0..STATEMENTS.len(), prop::array::uniform5(0..720_usize));
    prop::collection::vec((prop::bool::weighted(0.3), prop::collection::vec(statement, 1..14)), 1..4)
}

fn config(seed: u64) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(20, |cases| cases.parse().unwrap());
    Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    }
}

fn check_agreement(subs: &[Sub], options: &[&str]) -> Result<(), TestCaseError> {
    let file = tempfile::NamedTempFile::with_suffix(".pir").unwrap();
    let source = source_of(subs);
    std::fs::write(&file, &source).unwrap();
    let run = |options: &[&str]| {
        let output =
            Command::new(env!("CARGO_BIN_EXE_conure")).args(options).arg(file.path()).output().unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    let interpreted = run(&["--jit=off"]);
    prop_assert!(interpreted.1.lines().count() >= 43, "the program did not run: {}\n{source}", interpreted.2);
    prop_assert_eq!(interpreted, run(options), "\n{}", source);
    Ok(())
}

proptest! {
    #![proptest_config(config(1))]

    #[test]
    fn compiled_code_does_what_the_interpreter_does(subs in subs()) {
        check_agreement(&subs, &["--jit=always"])?;
    }
}

proptest! {
    #![proptest_config(config(2))]

    #[test]
    fn compiled_code_survives_a_collection_at_every_chance(subs in subs()) {
        check_agreement(&subs, &["--jit=always", "--gc-debug"])?;
    }
}
