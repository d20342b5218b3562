// Escapes in literals, and how they print inside a list.
*(*println! value).
*(main):
  [ "\x41;\x42\x4;3\xq\x", "\"\\\n\r\t", "\x0;\x1f;\x7f;\xFF; ~", "é", "// ;", "" ] (*println!)
  [ '\xFF;', '\x41', '\\', '"', ';', ' ', '\q' ] (*println!)
  "é" (!length) (*println!) 0 (!index) (*println!) (*println!)
  "" 0xC3 (!append) 0x1A9 (!append) (*println!)
  -61 -> lead "\xA9;" lead (!prepend) (*println!)
  .
