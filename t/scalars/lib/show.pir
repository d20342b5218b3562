# Makes `name` a new PMC of a type, and sets it.
.macro make(name, type, value)
    .name = new .type
    .name = .value
.endm

# Prints the type and value of a PMC.
.macro show(it)
    $S99 = typeof .it
    print $S99
    print " "
    say .it
.endm

# Runs a statement that must throw, and prints the message.
.macro throws(statement)
    push_eh .$caught
    .statement
    pop_eh
    say "no exception"
    goto .$done
.label $caught:
    .get_results ($P99, $S99)
    say $S99
.label $done:
.endm
