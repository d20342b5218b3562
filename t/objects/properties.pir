# Properties belong to one PMC, and `_ro` makes it read-only until it is set false.
.sub main :main
    $P0 = box 5
    $P1 = getprop 'colour', $P0
    $I0 = isnull $P1
    say $I0
    $P1 = box 'red'
    setprop $P0, 'colour', $P1
    $P2 = prophash $P0
    $S0 = $P2['colour']
    say $S0
    delprop $P0, 'colour'
    $I0 = elements $P2
    say $I0
    setprop $P0, '_ro', $P1
    push_eh refused
    $P0 = 6
refused:
    .get_results ($P9, $S0)
    say $S0
    $P1 = box 0
    setprop $P0, '_ro', $P1
    $P0 = 7
    say $P0
.end
