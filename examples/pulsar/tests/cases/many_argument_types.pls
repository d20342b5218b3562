// A function that is called in more ways than it gets subs.
*(*println! value).
*(show a b) -> 1: [ a, b ] (*println!) a .
*(main) -> 3:
  1 1 (show) 1 1.5 (show) 1 "s" (show) 1 [] (show) 1.5 1 (show) 1.5 1.5 (show) 1.5 "s" (show)
  "s" 1 (show) "s" 1.5 (show) "s" "s" (show) <& (show) 1 (show) [] [] (show) 2 <& (show) (show) 1 +
  .
