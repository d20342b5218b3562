# Tree allocation: mirrors a lopsided binary tree into a new one, over and over.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 50
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local pmc tree
    .local int total
    tree = grow(20)
    total = 0
next_round:
    tree = mirror(tree)
    $I0 = weigh(tree)
    total += $I0
    dec rounds
    if rounds > 0 goto next_round
    say total
.end

# A node is an array of two trees, and the empty tree is null.
.sub grow
    .param int height
    .local pmc node
    null node
    if height <= 0 goto done
    node = new 'FixedPMCArray'
    node = 2
    $I0 = height - 1
    $P0 = grow($I0)
    node[0] = $P0
    $I0 = height - 2
    $P0 = grow($I0)
    node[1] = $P0
done:
    .return (node)
.end

.sub mirror
    .param pmc node
    .local pmc image
    unless null node goto reflect
    .return (node)
reflect:
    image = new 'FixedPMCArray'
    image = 2
    $P0 = node[1]
    $P0 = mirror($P0)
    image[0] = $P0
    $P0 = node[0]
    $P0 = mirror($P0)
    image[1] = $P0
    .return (image)
.end

# Counts left subtrees twice, so that a tree and its mirror image differ.
.sub weigh
    .param pmc node
    unless null node goto descend
    .return (0)
descend:
    $P0 = node[0]
    $I0 = weigh($P0)
    $P0 = node[1]
    $I1 = weigh($P0)
    $I0 *= 2
    $I0 += $I1
    inc $I0
    .return ($I0)
.end
