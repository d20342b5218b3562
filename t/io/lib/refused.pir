# Prints the message of the exception that a statement must throw.
.macro refused(statement)
    push_eh .$caught
    .statement
    pop_eh
    say "not refused"
    goto .$done
.label $caught:
    .get_results ($P99, $S99)
    say $S99
.label $done:
.endm
