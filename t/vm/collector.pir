# A PMC that needs destroying is counted until it is collected, which register and sweepoff prevent.
.include 'interpinfo.pasm'
.sub main :main
    .local pmc kept
    sweepon
    sweepoff
    impatient()
    sweep 0
    report()
    sweepon
    sweep 0
    report()
    kept = impatient()
    register kept
    register kept
    unregister kept
    null kept
    sweep 1
    report()
.end

.sub impatient
    $P0 = new 'Undef'
    needs_destroy $P0
    .return ($P0)
.end

.sub report
    $I0 = interpinfo .INTERPINFO_IMPATIENT_PMCS
    say $I0
.end
