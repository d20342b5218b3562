# Hashes with string keys: counts words, walks the counts, and deletes the rare words.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 30
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local pmc words, counts, cursor
    .local string word
    .local int i, seed, total
    words = new 'ResizableStringArray'
    seed = 1
    i = 0
next_word:
    seed *= 48271
    seed %= 2147483647
    $I0 = seed % 20000
    $S0 = $I0
    word = concat 'word', $S0
    push words, word
    inc i
    if i < 100000 goto next_word

    total = 0
next_round:
    counts = tally(words)
    drop_rare(counts, words)
    cursor = iter counts
next_count:
    unless cursor goto counted
    word = shift cursor
    $I0 = counts[word]
    $I1 = length word
    $I0 *= $I1
    total += $I0
    goto next_count
counted:
    dec rounds
    if rounds > 0 goto next_round
    say total
.end

.sub tally
    .param pmc words
    .local pmc counts
    .local string word
    .local int i, size
    counts = new 'Hash'
    size = elements words
    i = 0
next_word:
    word = words[i]
    $I0 = counts[word]
    inc $I0
    counts[word] = $I0
    inc i
    if i < size goto next_word
    .return (counts)
.end

.sub drop_rare
    .param pmc counts
    .param pmc words
    .local string word
    .local int i, size
    size = elements words
    i = 0
next_word:
    word = words[i]
    $I0 = counts[word]
    if $I0 >= 4 goto kept
    delete counts[word]
kept:
    inc i
    if i < size goto next_word
.end
