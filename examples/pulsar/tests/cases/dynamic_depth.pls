// Branches and loops that leave any number of values, and more results than there are registers.
*(*println! value).
*(some n) -> 2: "low" while n: n n 1 - -> n end .
*(many n) -> 100: while n: n n 1 - -> n end .
*(relay) -> 100: 150 (many) .
*(main):
  1 (some) 5 (some) (*stack-dump!) (!pop 4)
  0 5 4 3 while > 0: "round" (*println!) end (*stack-dump!)
  7 (relay) (!pop 98) (*stack-dump!) (!pop 3)
  [] (!dup 1000) 1 (!append) (*println!) (!pop 998) (*stack-dump!)
  (!pop 0) (!dup -3) (!swap 9) (*stack-dump!)
  .
