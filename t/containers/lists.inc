# Subs shared by the programs in this folder.

.sub list
    .param pmc items :slurpy
    .return (items)
.end

.sub hash
    .param pmc entries :slurpy :named
    .return (entries)
.end

# Prints what an iterator has left.
.sub drain
    .param pmc items
    print "<"
    unless items goto done
  more:
    $S0 = shift items
    print $S0
    unless items goto done
    print " "
    goto more
  done:
    say ">"
.end

# Prints the elements of an array, or the keys of a hash.
.sub dump
    .param pmc aggregate
    $P0 = iter aggregate
    drain($P0)
.end
