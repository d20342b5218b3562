# Each character class has its members in ASCII, Latin-1 and the rest of Unicode.
.include "cclass.pasm"

.sub main :main
    members("upper", .CCLASS_UPPERCASE)
    members("lower", .CCLASS_LOWERCASE)
    members("alpha", .CCLASS_ALPHABETIC)
    members("digit", .CCLASS_NUMERIC)
    members("hex", .CCLASS_HEXADECIMAL)
    members("space", .CCLASS_WHITESPACE)
    members("print", .CCLASS_PRINTING)
    members("graph", .CCLASS_GRAPHICAL)
    members("blank", .CCLASS_BLANK)
    members("control", .CCLASS_CONTROL)
    members("punct", .CCLASS_PUNCTUATION)
    members("alnum", .CCLASS_ALPHANUMERIC)
    members("newline", .CCLASS_NEWLINE)
    members("word", .CCLASS_WORD)
    members("any", .CCLASS_ANY)

    $I0 = find_cclass .CCLASS_NUMERIC, "ab12", 0, 99
    $I1 = find_cclass .CCLASS_NUMERIC, "ab12", 0, 1
    $I2 = find_not_cclass .CCLASS_WORD, "ab12", 1, 99
    $I3 = find_cclass .CCLASS_ANY, "ab12", 9, 1
    $I4 = .CCLASS_WHITESPACE | .CCLASS_NUMERIC
    $I4 = find_not_cclass $I4, unicode:"\u2003\u0663x", 0, 3
    $I5 = is_cclass .CCLASS_ANY, "ab12", -1
    show($I0, $I1, $I2, $I3, $I4, $I5)
.end

.sub members
    .param string name
    .param int class
    .local string sample, row
    sample = unicode:"Az7_ \t\n\xe9\u0416\u4e2d\u0663\u2003\u2014"
    row = ""
    $I0 = 0
  next:
    $I1 = is_cclass class, sample, $I0
    $S0 = $I1
    row .= $S0
    inc $I0
    if $I0 < 13 goto next
    show(row, name)
.end

.include "show.inc"
