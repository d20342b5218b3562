#include "../include_cycle.pls"
#include "cycle.pls"

global 0 -> cycle/count
*(cycle/next) -> 1: cycle/count 1 + <-> cycle/count .
