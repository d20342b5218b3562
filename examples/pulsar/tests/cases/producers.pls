// A producer yields its top value, sees initial values, and changes nothing.
*(*println! value).
global [ 1 ] -> items
global 0 -> count
*(bump) -> 1: count 1 + <-> count .
global -> first: <- items 2 (!append) -> items (bump) (bump) items .
global const -> second: [ items, count, first ] if count = 1: "unreached" (*println!) end .
global const -> printer: <& (*println!) .
*(main): second printer (!icall) (bump) (*println!) <- items 3 (!append) second (*stack-dump!) .
