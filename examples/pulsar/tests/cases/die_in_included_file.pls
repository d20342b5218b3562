#include "lib/faulty.pls"
*(main): "ten" (faulty/halve) .
