# A string op that is given a bad operand throws an exception that can be caught.
.macro fails(statement)
    push_eh .$caught
    .statement
    say "no exception"
    exit 1
  .label $caught:
    .get_results ($P0, $S9)
    say $S9
.endm

.sub main :main
    .local string text, nothing
    .local pmc boxed
    text = "abc"
    boxed = box "12"
    .fails({ $I0 = ord nothing })
    .fails({ $I0 = ord text, 3 })
    .fails({ $I0 = ord text, -4 })
    .fails({ $S0 = substr text, 4, 1 })
    .fails({ $S0 = substr text, -9223372036854775807, 1 })
    .fails({ $S0 = substr text, 4, 1, "x" })
    .fails({ $S0 = chr -1 })
    .fails({ $S0 = chr 0xd800 })
    .fails({ $S0 = repeat text, -1 })
    .fails({ $S0 = repeat text, 9223372036854775807 })
    .fails({ $S0 = upcase binary:"a" })
    .fails({ $S0 = bands unicode:"a", text })
    .fails({ $I0 = find_encoding "morse" })
    .fails({ $S0 = trans_charset text, 17 })
    .fails({ $I0 = stringinfo text, 17 })
    $I0 = find_charset "iso-8859-1"
    .fails({ $S0 = trans_charset unicode:"\u263a", $I0 })
    $I0 = find_encoding "ucs2"
    .fails({ $S0 = trans_encoding unicode:"\x{1f600}", $I0 })
    $I0 = find_encoding "utf8"
    $S1 = chopn 'é', 1
    .fails({ $S0 = trans_encoding $S1, $I0 })
    .fails({ boxed.'to_int'(37) })
    .fails({ boxed.'to_int'(2) })
    say text
.end
