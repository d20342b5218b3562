# Macros that give PIR a counted loop and a conditional, used to sieve primes.

.macro_const LIMIT 30

# Each use gets labels of its own, so loops can nest.
.macro for(counter, first, last, step, body)
    .counter = .first
  .label $test:
    if .counter > .last goto .$done
    .body
    .counter += .step
    goto .$test
  .label $done:
.endm

.macro unless(condition, body)
    if .condition goto .$skip
    .body
  .label $skip:
.endm

.sub main :main
    .local pmc crossed_out, primes
    .local int n, multiple
    crossed_out = new 'ResizableBooleanArray'
    primes = new 'ResizableIntegerArray'

    .for(n, 2, .LIMIT, 1, {
        $I0 = crossed_out[n]
        .unless($I0, {
            push primes, n
            .for(multiple, n, .LIMIT, n, { crossed_out[multiple] = 1 })
        })
    })

    $S0 = join ' ', primes
    say $S0
.end
