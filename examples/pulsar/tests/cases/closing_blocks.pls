// One closer closes one block, and an else-if chain has one in all.
*(*println! value).
*(first n) -> 1: while n: "in the loop" . "after it" .
*(chain n) -> 1: if n = 0: "zero" else if n = 1: "one" else: "many" . "!" (!append) .
*(main):
  1 (first) 0 (first) 0 (chain) 1 (chain) 2 (chain) (*stack-dump!)
  0 -> i
  while i < 4:
    i 1 + -> i
    do: if i = 2: break i (*println!) break
    if i = 1: "first" (*println!) else if i = 3: continue
    "round" (*println!)
    continue
  while 0: "never" (*println!) end
  while "a" < "b": break
  2 if i = 0: (!pop) else if 2: "the last test may pop" (*println!) end
  .
