// What a move leaves behind can be copied, stored and printed.
*(*println! value).
global 1 -> g
*(same x) -> 1: x .
*(main) -> 2:
  1 -> x <- x (!pop) x (*println!)
  x -> y [ y ] x (same) (!append) (*println!)
  <- g (*println!) g (*println!)
  2 -> x x <- y
  .
