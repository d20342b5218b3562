# The entry sub gets one argument, so it cannot require two.
.sub main :main
    .param pmc one
    .param pmc other
.end
