// On Strings it is the difference of the first unequal bytes, or else of the lengths.
*(main) -> 7:
  "a" "d" (!compare) "abcd" "a" (!compare) "" "" (!compare) "\xFF;" "a" (!compare)
  1.5 1 (!compare) 3 5 (!compare)
  [ "b", "a", 1 ] (!head) (!swap) (!head) (!swap) (!pop) (!compare)
  .
