// Locals and stack slots that change type, or trade places, between the rounds of a loop.
*(*println! value).
*(main):
  1 -> a "two" -> b [ 3 ] -> c 0 -> i
  while i < 4: a b c -> a -> c -> b [ a, b, c ] (*println!) i 1 + -> i end
  1 2 while i: (!swap) i 1 - -> i if i = 1: break end (*stack-dump!)
  1 -> x while x < 20: x (*println!) x 2.5 * -> x end
  [ "ab", [ 1 ] ] do:
    (!head) 'c' (!append) (!length) (*println!) 1 (!index) (*println!) (*println!)
    (!length) if: continue
  end
  .
