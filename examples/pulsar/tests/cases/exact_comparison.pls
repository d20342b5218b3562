// Conditions compare values, with no rounding or overflow. NaN is only ever unequal.
*(*print! value).
*(relations a b):
  if a = b: "= " (*print!) end
  if a != b: "!= " (*print!) end
  if a < b: "< " (*print!) end
  if a <= b: "<= " (*print!) end
  if a > b: "> " (*print!) end
  if a >= b: ">= " (*print!) end
  "\n" (*print!)
  .
*(main):
  0.0 0.0 / -> nan
  9223372036854775807 -2 (relations)
  9007199254740993 9007199254740992.0 (relations)
  9223372036854775808.0 9223372036854775807 (relations)
  2 2.0 (relations)
  nan nan (relations) 1 nan (relations) nan 1 (relations)
  "a" "ab" (relations) "\xF0;" "z" (relations) "" "" (relations)
  [ 1, 1.5, 2.5, 2, "b", "a" ] do:
    (!head) -> a (!head) a (relations)
    (!length) if: continue
  end
  nan if: "NaN is true\n" (*print!) end
  .
