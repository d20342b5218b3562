# Shared by the programs in this folder.

# Prints the message of the exception that a statement throws.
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

# Prints what a statement leaves in $S0.
.macro show(statement)
    .statement
    say $S0
.endm

# Prints what a statement leaves in $I0.
.macro count(statement)
    .statement
    say $I0
.endm
