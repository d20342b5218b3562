# String scanning: adds up the numbers in a text by character, then finds a word by search and substring.

.sub main :main
    .param pmc argv
    .local int rounds
    rounds = 60
    $I0 = elements argv
    if $I0 < 2 goto start
    rounds = argv[1]
start:
    .local string text
    .local int total
    text = repeat "let width = 1280 ; let height = width * 9 / 16 ; show height + 42 ; ", 1500
    total = 0
next_round:
    $I0 = sum_numbers(text)
    total += $I0
    $I0 = count_word(text, 'height')
    total += $I0
    dec rounds
    if rounds > 0 goto next_round
    say total
.end

.sub sum_numbers
    .param string text
    .local int i, size, code, value, total
    size = length text
    value = 0
    total = 0
    i = 0
next_character:
    code = ord text, i
    if code < 48 goto not_digit
    if code > 57 goto not_digit
    value *= 10
    value += code
    value -= 48
    goto advance
not_digit:
    total += value
    value = 0
advance:
    inc i
    if i < size goto next_character
    .return (total)
.end

.sub count_word
    .param string text
    .param string wanted
    .local int position, space, count
    count = 0
    position = 0
next_word:
    space = index text, ' ', position
    if space < 0 goto done
    $I0 = space - position
    $S0 = substr text, position, $I0
    position = space + 1
    if $S0 != wanted goto next_word
    inc count
    goto next_word
done:
    .return (count)
.end
