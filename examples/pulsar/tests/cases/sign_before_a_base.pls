// Only a decimal literal has a sign.
*(main) -> 4:
  4 3 -0x10 2 1 +0b1
  .
