# The report starts at the latest throw, and also names the first, though that was in a nested run and handled twice.
.sub compare
    .param pmc one
    .param pmc other
    $I0 = 0
    $I0 = 1 / $I0
.end

.sub sorted
    $P0 = split ' ', 'b a'
    .const .Sub comparison = 'compare'
    push_eh caught
    $P0.'sort'(comparison)
  caught:
    .get_results ($P1)
    rethrow $P1
.end

.sub main :main
    push_eh caught
    sorted()
  caught:
    .get_results ($P1)
    throw $P1
.end
