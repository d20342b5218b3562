/* Keeps a stream locked from another thread, as one that waits in fgets or fputs does. */
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static pthread_t holder;
static pthread_barrier_t meeting;

static void *hold(void *stream) {
    flockfile(stream);
    pthread_barrier_wait(&meeting);
    pthread_barrier_wait(&meeting);
    funlockfile(stream);
    return NULL;
}

void hold_stream(const char *name) {
    FILE *stream = !strcmp(name, "stdin")    ? stdin
                   : !strcmp(name, "stdout") ? stdout
                   : !strcmp(name, "stderr") ? stderr
                                             : fopen("/dev/null", "r");
    pthread_barrier_init(&meeting, NULL, 2);
    pthread_create(&holder, NULL, hold, stream);
    pthread_barrier_wait(&meeting);
}

void release_stream(void) {
    pthread_barrier_wait(&meeting);
    pthread_join(holder, NULL);
}
