# Each array converts what is stored to its own type of element, and what is read to the kind wanted.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    try('ResizableBooleanArray')
    try('ResizableIntegerArray')
    try('ResizableFloatArray')
    try('ResizableStringArray')
    try('ResizablePMCArray')
    try('IntList')
.end

.sub try
    .param string type
    $P0 = new type
    $P1 = box 7
    push $P0, 2.5
    push $P0, "0"
    unshift $P0, 3
    $P0[3] = $P1
    dump($P0)
    $P1 = pop $P0
    .show({$S0 = typeof $P1})
    .count({$I0 = shift $P0})
    $N0 = $P0["0"]
    say $N0
.end
