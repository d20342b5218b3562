// No way of copying a list lets a change show through.
*(*println! value).
global [ [ 1 ] ] -> kept
*(grow items) -> 1: items 0 (!append) .
*(both a b) -> 2: <- a 1 (!append) <- b 2 (!append) .
*(twice a) -> 2: a a .
*(main):
  [ 1 ] -> a; a (grow) a (*stack-dump!) (!pop 2)
  [] (!dup) (both) (*stack-dump!) (!pop 2)
  [] (twice) 1 (!append) (*stack-dump!) (!pop 2)
  [ 1 ] (!dup) (!append) (!dup) (!concat) (*println!)
  [ [ 1 ], [ 2 ] ] <-> nested (!head) 9 (!append) nested (*stack-dump!) (!pop 3)
  [ [ 1 ] ] 0 (!index) 9 (!prepend) (*stack-dump!) (!pop 2)
  kept (!head) 9 (!append) kept (*stack-dump!) (!pop 3)
  [] -> grown 0 -> i
  while i < 3: grown <- grown i (!append) -> grown i 1 + -> i end
  grown (*stack-dump!) (!pop 4)
  [ 1, 2 ] <-> b if i = 3: (!tail) end 3 (!append) b (*stack-dump!)
  .
