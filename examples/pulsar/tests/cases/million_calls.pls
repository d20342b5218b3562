// Calls that are not tail calls, directly and through a reference.
*(*println! value).
*(depth n) -> 1: if n = 0: 0 . n 1 - (depth) 1 + .
*(build n) -> 1: if n = 0: [] . n 1 - <& (build) (!icall) n (!prepend) .
*(main): 1000000 (depth) (*println!) 1000000 (build) (!length) (*println!) (!head) (*println!) .
