# A scheduled event goes to the handler for its subtype. A program's own Scheduler only queues.
.include '../io/lib/refused.pir'
.sub main :main
    .const .Sub on_rain = 'on_rain'
    $P0 = new 'Hash'
    $P0['type'] = 'rain'
    $P0['code'] = on_rain
    $P1 = new 'EventHandler', $P0
    addhandler $P1
    $P2 = event('sun')
    schedule $P2
    $P2 = event('rain')
    schedule $P2
    check_events

    $P3 = new 'Scheduler'
    $P4 = clone $P2
    push $P3, $P2
    push $P3, $P4
    delete $P3[1]
    $I0 = $P3
    say $I0
    $P5 = pop $P3
    $I0 = issame $P4, $P5
    say $I0
    $P5 = pop $P3
    $I0 = isnull $P5
    say $I0

    $P0 = new 'SchedulerMessage'
    $P0 = 'hello'
    say $P0
    .refused({ schedule $P0 })
    .refused({ $P1 = new 'Task', $P0 })
.end

.sub event
    .param string subtype
    $P0 = new 'Hash'
    $P0['type'] = 'event'
    $P0['subtype'] = subtype
    $P0['data'] = 'drizzle'
    $P1 = new 'Task', $P0
    .return ($P1)
.end

.sub on_rain
    .param pmc handler
    .param pmc task
    say handler
    $P0 = getattribute task, 'data'
    say $P0
    $P0 = getattribute task, 'id'
    say $P0
.end
