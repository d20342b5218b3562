# sprintf has C's flags, widths and conversions, and a few of its own.
.sub main :main
    try("%d|%5d|%-5d|%05d|%+d|% d|%.3d|%6.3d|%.0d|", 1, 2, 3, -4, 5, 6, -7, 8, 0)
    try("%x|%#X|%#06x|%.4x|%#o|%b|%#B|%hd|%u", 255, 255, 255, 255, 8, 5, -5, 65535, -1)
    try("%f|%.2f|%08.2f|%#.0f|%e|%.1E|%5.f", 1.5, 2.675, -1.5, 3, 12345.678, 0.00012, 2.5)
    try("%g|%g|%G|%#g|%.10g|%g", 100000, 1000000, 0.00001, 1, 0.1, "-0")
    try("%05f|%+g|%E", "inf", "inf", "nan")
    try("%s|%4s|%-4s|%.2s|%04s|%c|%3c|%%", "a", "b", "c", "long", "-1", 65, 0x263a)
    try("%*d|%*d|%.*s|%*.*f", 3, 1, -3, 2, 1, "xyz", 6, 1, 0.25)
    try("%Ss|%Pd|%vg|%S!|%ld", "a", 2, 0.5, "b", 3)
    try("%*.*y")
    try("50%")
    try("%2000000000d", 1)

    $P0 = new 'String'
    $P1 = box "<%r>"
    $P2 = new 'ResizablePMCArray'
    push $P2, 7
    sprintf $P0, $P1, $P2
    say $P0
.end

.sub try
    .param string template
    .param pmc args :slurpy
    push_eh failed
    $S0 = sprintf template, args
    say $S0
    .return ()
  failed:
    .get_results ($P0, $S0)
    say $S0
.end
