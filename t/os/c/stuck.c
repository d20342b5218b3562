/* Never finishes loading, so the loader's lock stays taken. An orderly exit would never finish either. */
#include <stdlib.h>
#include <unistd.h>

static void hang(void) {
    for (;;) pause();
}

__attribute__((constructor)) static void load(void) {
    atexit(hang);
    hang();
}
