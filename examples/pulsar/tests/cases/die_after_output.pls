// The output so far is kept.
*(*println! value).
*(*missing) -> 1.
*(main):
  "before" (*println!)
  (*missing)
  .
