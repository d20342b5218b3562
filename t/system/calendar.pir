# Times are formatted and split in UTC or in the zone that TZ names.
.include '../io/lib/refused.pir'
.include 'tm.pasm'
.include 'sysinfo.pasm'
.sub main :main
    $S0 = gmtime 951782400
    print $S0
    $P0 = decodetime 951786061
    $S0 = join ' ', $P0
    say $S0
    $P1 = new 'Env'
    $P1['TZ'] = 'EAST-3'
    $S0 = localtime -1
    print $S0
    $P0 = decodelocaltime 0
    $I0 = $P0[.TM_HOUR]
    say $I0
    .refused({ $S0 = gmtime 0x7fffffffffffffff })
    .refused({ sleep -0.5 })
    $I0 = sysinfo .SYSINFO_PARROT_INTSIZE
    say $I0
    $I0 = sysinfo 99
    say $I0
.end
