# Thaws an image, and tries everyday ops on the result and on each of its members.
.macro try(action)
    push_eh .$done
    .action
    pop_eh
  .label $done:
.endm

.sub thaw_and_use
    .param string image
    .local pmc root, members
    root = thaw image
    collect
    use(root)
    members = new 'Iterator', root
  next:
    unless members goto done
    $P0 = shift members
    use($P0)
    .try({ $P0 = root[$P0] })
    use($P0)
    goto next
  done:
    collect
.end

.sub use
    .param pmc it
    .try({ $S0 = typeof it })
    .try({ $S0 = it })
    .try({ $I0 = it })
    .try({ $N0 = it })
    .try({ $S0 = get_repr it })
    .try({ $I0 = elements it })
    .try({ $P0 = it[0] })
    .try({ $P0 = it[1; 1] })
    .try({ $P0 = it['message'] })
    .try({ $P0 = getattribute it, 'x' })
    .try({ $P0 = inspect it })
    .try({ $P0 = prophash it })
    .try({ $P0 = new it })
    .try({ $P0 = n_add it, it })
    .try({ $I0 = isa it, 'Hash' })
    .try({ $I0 = does it, 'array' })
    .try({ $P0 = it[it] })
    .try({ $P0 = clone it })
    .try({ $I0 = iseq it, $P0 })
    .try({ $P0[1] = 1 })
    .try({ $P0[1; 1] = 1 })
    .try({ push $P0, it })
    .try({ $P1 = pop $P0 })
    .try({ $S0 = freeze it })
    .try({ $P0 = thaw $S0 })
    .try({ it() })
    .try({ it.'method'() })
    .try({ use_none(it :flat) })
    .try({ throw it })
.end

.sub use_none
.end
