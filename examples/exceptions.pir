# Throwing, catching, and cleaning up on the way out.

.sub main :main
    attempt(4)
    attempt(0)
    attempt(-1)
.end

.sub attempt
    .param int people
    push_eh failed
    $I0 = share_with_cleanup(people)
    pop_eh
    print "each gets "
    say $I0
    .return ()

    # A handler is removed when it catches, so this path has no pop_eh.
  failed:
    .local pmc exception
    .local string message
    .get_results (exception, message)
    print "failed: "
    say message
.end

.sub share_with_cleanup
    .param int people
    push_eh failed
    $I0 = share(people)
    pop_eh
    .return ($I0)
  failed:
    .get_results ($P0)
    say "putting the cake back"
    rethrow $P0
.end

.sub share
    .param int people
    if people >= 0 goto divide
    $P0 = new 'Exception'
    $P0['_message'] = "Fewer than no people"
    throw $P0
  divide:
    # The VM's own errors are exceptions like any other.
    $I0 = 12 / people
    .return ($I0)
.end
