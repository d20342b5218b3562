// Roman numerals, from a table that a producer fills before main starts.
*(*print! value).
*(*println! value).

// The numerals for 0 to 9 in one decimal place.
*(place one five ten) -> 1:
  [ "" ]
  1 -> digit
  while digit <= 9:
    if digit = 4:
      one five (!append)
    else if digit = 5:
      five
    else if digit = 9:
      one ten (!append)
    else:
      digit 1 - (!index) one (!append)
    end
    (!append)
    digit 1 + -> digit
  end
  .

global const -> places:
  [] "I" "V" "X" (place) (!append) "X" "L" "C" (place) (!append) "C" "D" "M" (place) (!append)
  [ "", "M", "MM", "MMM" ] (!append)
  .

*(roman n) -> 1:
  "" -> text
  places while n:
    (!head) n 10 % (!index) text (!append) -> text (!pop)
    n 10 / -> n
  end
  text
  .

*(main):
  [ 4, 49, 1967, 3888 ] do:
    (!head) (!dup) (*print!) " is " (*print!) (roman) (*println!)
    (!length) if: continue
  end
  .
