// Cuts of nothing and of everything.
*(main):
  "abc" 0 (!prefix) "abc" 3 (!prefix) "abc" 0 (!suffix) "abc" 3 (!suffix) (*stack-dump!) (!pop 8)
  "" 0 (!prefix) 0 (!suffix) (*stack-dump!) (!pop 3)
  "abc" 9 9 (!substr) (!swap) -1 -5 (!substr) (!swap) 0 3 (!substr) (*stack-dump!) (!pop 4)
  "ab" -> s s "c" (!append) s "d" (!append) s s (!prepend) s (*stack-dump!)
  .
