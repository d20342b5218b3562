// Arithmetic wraps, whether or not the compiler knows that the operands are Integers.
*(table a b): a b + a b - a b * a b / a b % a b & a b | a b ^ a ~ (*stack-dump!) .
*(boxed items):
  <- items (!head) -> a (!head) -> b (!pop)
  a b + a b - a b * a b / a b % a b & a b | a b ^ a ~ (*stack-dump!)
  .
*(main):
  -9223372036854775808 -1 (table)
  [ -9223372036854775808, -1, 0.5, "" ] (boxed)
  7 -2 (table)
  [ 7, -2, 0.5, "" ] (boxed)
  -9223372036854775808 -1 / -9223372036854775808 -1 % -7 2 / -7 2 % (*stack-dump!)
  .
