# Converting and joining change a string's labels and bytes, and keep its characters.
.include "stringinfo.pasm"

.sub main :main
    .local string text
    text = iso-8859-1:"n\xe9"
    describe(text)
    $I0 = find_charset "unicode"
    trans_charset text, $I0
    describe(text)
    $I0 = find_charset "binary"
    $S0 = trans_charset text, $I0
    describe($S0)
    $I0 = find_encoding "fixed_8"
    $S0 = trans_encoding text, $I0
    describe($S0)
    $I0 = find_encoding "utf16"
    $S0 = trans_encoding unicode:"a\x{1f600}", $I0
    $S0 .= "\t"
    describe($S0)
    $I0 = find_encoding "utf8"
    $S0 = trans_encoding 'né', $I0
    describe($S0)
    $S0 = chr 0x100
    describe($S0)
    $S0 = bxors "ab\\", "  "
    describe($S0)

    $S0 = charsetname 99
    $I0 = isnull $S0
    $I1 = stringinfo text, .STRINGINFO_BUFUSED
    $I2 = stringinfo text, .STRINGINFO_STRLEN
    show($I0, $I1, $I2)
.end

.sub describe
    .param string text
    $I0 = charset text
    $S0 = charsetname $I0
    $I0 = encoding text
    $S1 = encodingname $I0
    $I0 = length text
    $I1 = bytelength text
    $S2 = escape text
    show($S0, $S1, $I0, $I1, $S2)
.end

.include "show.inc"
