# The interpreter and interpinfo describe the calls in progress.
.include 'interpinfo.pasm'
.include 'lib/attempt.pir'
.sub main :main
    .lex 'x', $P0
    $P0 = box 'lexical'
    $P1 = newclass 'Probe'
    $P1 = new $P1
    ($I0, $P2 :slurpy) = $P1.'look'()
    $P1 = interpinfo .INTERPINFO_CURRENT_OBJECT
.end

.namespace ['Probe']
.sub look :method :outer('main')
    .local pmc vm
    vm = getinterp
    $P0 = vm['sub']
    say $P0
    $P0 = vm['sub'; 1]
    say $P0
    $P0 = vm['namespace']
    say $P0
    $P0 = vm['outer'; 'lexpad']
    $P0 = $P0['x']
    say $P0
    .fails({$P0 = vm['sub'; 2]})
    .fails({$P0 = vm['outer'; 2]})
    .fails({$P0 = vm['colour']})
    .fails({$I0 = interpinfo .INTERPINFO_CURRENT_SUB})
    $P0 = interpinfo .INTERPINFO_CURRENT_OBJECT
    $I0 = issame $P0, self
    say $I0
    $P0 = result_info
    $S0 = join ' ', $P0
    say $S0
    $I0 = getline
    say $I0
    $P0 = vm['continuation']
    $P0(0)
    say 'wrong'
.end
