// How references print, and one icall that meets many signatures.
*(*println! value).
*(*other a b) -> 1.
*(*println! again).
*(*hello-from-cpp!).
*(none): .
global -> not-counted: <& (none) .
*(pair) -> 2: 1 2.5 .
*(sum a b) -> 1: a b + .
*(self) -> 1: <& (self) .
*(run steps):
  do:
    <- steps (!length) if 0: (!pop) .
    (!head) (!swap) -> steps (!icall)
    continue
  .
*(main) -> 1:
  [ not-counted, <& (pair), <& (*stack-dump!), <& (*println!), <& (*other), <& (*hello-from-cpp!) ] (*println!)
  [ <& (pair), <& (none), <& (*stack-dump!), <& (sum), <& (*println!), <& (*hello-from-cpp!) ] (run)
  (self) (!icall) (!icall)
  .
