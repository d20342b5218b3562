// A file is read once, however its path is spelt, and so is the main file.
#include "lib/cycle.pls"
#include "./lib/../lib/cycle.pls"
#include "include_cycle.pls"
*(main) -> 2: (cycle/next) [ 1 ] (cycle/next) (!append) .
