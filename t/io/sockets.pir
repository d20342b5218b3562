# A listener on the loopback address exchanges text with a client of its own.
.sub main :main
    .local pmc listener, client, server
    .local string address
    .local int port
    listener = socket 2, 1, 0
    port = 41000
  try_port:
    inc port
    if port > 42000 goto no_port
    address = sockaddr port, '127.0.0.1'
    $I0 = bind listener, address
    if $I0 goto try_port
    $I0 = listen listener, 1
    if $I0 goto no_port

    client = socket 2, 1, 0
    $I0 = connect client, address
    say $I0
    server = accept listener
    $I0 = poll server, 3, 0, 0
    say $I0
    $I0 = send client, "ping"
    say $I0
    $I0 = poll server, 1, 60, 0
    say $I0
    $I0 = recv server, $S0
    say $S0
    print server, "pong\n"
    $S0 = readline client
    print $S0
    close client
    $I0 = recv server, $S0
    say $I0
    $I0 = send client, "too late"
    say $I0
    $I0 = bind server, "short"
    say $I0
    .return ()
  no_port:
    die "no port is free"
.end
