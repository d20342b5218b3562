# sort is stable, and survives a comparison that empties the array and makes garbage.
.include "helpers.inc"
.include "lists.inc"

.sub main :main
    $P0 = list("bb", "c", "aa", "a", "ccc")
    .const .Sub by_length = "by_length"
    $P0.'sort'(by_length)
    dump($P0)
    $P0.'sort'()
    dump($P0)

    $P1 = new 'ResizableIntegerArray'
    push $P1, 100
    push $P1, 5
    push $P1, -1
    $P1.'sort'(by_length)
    dump($P1)
    $P1.'sort'()
    dump($P1)

    set_global "victim", $P0
    .const .Sub vandal = "vandal"
    $P0.'sort'(vandal)
    dump($P0)
.end

.sub by_length
    .param string a
    .param string b
    $I0 = length a
    $I1 = length b
    $I0 -= $I1
    .return ($I0)
.end

.sub vandal
    .param pmc a
    .param pmc b
    $P0 = get_global "victim"
    $P0 = 0
    push $P0, "junk"
    $I0 = cmp b, a
    .return ($I0)
.end
