// A name that is defined again is hidden from later code only. The last main runs.
*(*println! value).
global 1 -> g
*(f) -> 1: g .
*(old) -> 1: (f) .
*(main): "first" (*println!) .
global g -> g
*(f n) -> 1: if n = 0: g . n 1 - (f) .
*(last a a) -> 1: a .
*(main) -> 3: 2 -> g (old) 3 (f) 8 9 (last) .
