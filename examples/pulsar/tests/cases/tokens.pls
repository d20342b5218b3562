// Signs, bases, wrapping literals, and where a name or a number ends.
*(*println! value).
*(three) -> 1: 3.
*(main):
  5 -3 + (*println!); 5 3 - (*println!); 5-3 (*stack-dump!) (!pop 2)
  [ +40, -0, 007, 0xff, 0o17, 0b11, 0xFFFFFFFFFFFFFFFF, 18446744073709551617 ] (*println!)
  [ -9223372036854775808, 9223372036854775808, +1.5, -0.0 ] (*println!)
  1 -> a<=>?+-*/!9; a<=>?+-*/!9 (*println!)
  2 -> _; 3 -> iffy; 4 -> end-it; _;iffy;end-it + + (*println!)
  (three) (*println!) // 3. is 3 and a return
  .
