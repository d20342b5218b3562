// Call-heavy: counts the ways to write a number as a sum, by plain recursion.
*(*println! value).

*(partitions n largest) -> 1:
  if n = 0: 1 .
  if n < 0: 0 .
  if largest = 0: 0 .
  n largest - largest (partitions) n largest 1 - (partitions) +
  .

*(main):
  62 62 (partitions) (*println!)
  .
