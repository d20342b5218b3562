// Each body is a scope, and '!' always makes a new local.
*(*println! value).
global 1 -> g
global const 2 -> c
*(show-g): g (*println!) .
*(main):
  5 -> g (show-g)
  do: 6 <-> !g (*println!) 7 -> g (show-g) end
  g (*println!)
  3 -> !c c 1 + -> c c (*println!)
  0 -> x
  if x = 1: 10 -> !x else: 20 -> !x x (*println!) end
  while x < 2: x 1 + -> x 100 -> !x end
  x (*println!)
  .
