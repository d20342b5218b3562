# `.fails(statement)` prints the message that the statement throws.
.macro fails(statement)
    push_eh .$caught
    .statement
    pop_eh
    say "did not throw"
    goto .$done
  .label $caught:
    .get_results ($P999, $S999)
    say $S999
  .label $done:
.endm
