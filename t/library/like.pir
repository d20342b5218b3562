# With no PGE, `like` matches the usual Perl 6 patterns itself, and throws for any other.
.sub main :main
    .include 'test_more.pir'
    like('a bad type', 'bad\ type', 'passes')
    like('a bad type', 'bad type', 'blanks mean nothing')

    tell('^ f o**{2} $', 'foo', 'fooo')
    tell("'a b' \\s+ \"c\" # a comment", 'a b  c', 'a bc')
    tell('^ [ab | a]+? (c || d)? $', 'aabad', 'abb')
    tell('^ \d ** 2..3 \. \D* $', '123.x', '1234.x')
    tell('^ <[a..c \-]>+ <-[x]> $', 'a-cy', 'a-cx')
    tell('^ <+alpha -[q]> <.digit> <ident> $', 'a1_b2', 'q1b')
    tell('^^ two $$ \n \N', "one\ntwo\r\nthree", "one two\nthree")
    tell('<< cat >>', 'a cat.', 'concat')
    tell('<after a> b <!before c>', 'abd', 'abc')
    tell('a [:i b] c', 'aBc', 'aBC')
    tell(':s one two', "one \t two", 'onetwo')
    tell('\x41 \x[e9] \T', unicode:"A\x{e9}!", unicode:"A\x{e9}\t")
    $S0 = repeat 'a', 40
    tell('^ [a*]* b', 'aab', $S0)

    refused('(a) $0')
    refused('a*: a')
    refused('<sentence>')
    refused('a = b')
    refused('[a')
    refused('')
.end

# Prints 10 if only the first text matches.
.sub tell
    .param string pattern
    .param string matching
    .param string other
    $P0 = get_hll_global ['Test'; 'More'; 'Matcher'], 'matches'
    $I0 = $P0(matching, pattern)
    print $I0
    $I0 = $P0(other, pattern)
    say $I0
.end

.sub refused
    .param string pattern
    push_eh caught
    like('a', pattern)
  caught:
    .get_results ($P0, $S0)
    say $S0
.end
