# A StringBuilder collects text from an array, push, concatenation and templates.
.sub main :main
    $P0 = split " ", "a b"
    $P1 = new 'StringBuilder', $P0
    push $P1, "c"
    push $P1, 4
    $P1 .= "e"
    $P1.'append_format'("<%0>", 6)
    $I0 = $P1.'get_string_length'()
    say $P1
    say $I0
.end
