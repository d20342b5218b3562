/* Calls back from threads with small stacks. Each passes the numbers from 1 to a count, and adds up the results. */
#include <pthread.h>
#include <stdlib.h>

typedef int (*Callback)(int);

typedef struct {
    pthread_t thread;
    Callback callback;
    int count;
    long sum;
} Worker;

static Worker background;

static void *work(void *argument) {
    Worker *worker = argument;
    for (int n = 1; n <= worker->count; n++) worker->sum += worker->callback(n);
    return NULL;
}

static void launch(Worker *worker, Callback callback, int count) {
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 64 << 10);
    *worker = (Worker){.callback = callback, .count = count};
    if (pthread_create(&worker->thread, &small, work, worker) != 0) abort();
}

static long join(Worker *worker) {
    pthread_join(worker->thread, NULL);
    return worker->sum;
}

long sum_on_threads(Callback callback, int threads, int count) {
    Worker workers[threads];
    long sum = 0;
    for (int n = 0; n < threads; n++) launch(&workers[n], callback, count);
    for (int n = 0; n < threads; n++) sum += join(&workers[n]);
    return sum;
}

void start(Callback callback, int count) { launch(&background, callback, count); }

long finish(void) { return join(&background); }

static Callback last;

static void call_last(void) { sum_on_threads(last, 1, 1); }

void call_at_exit(Callback callback) {
    last = callback;
    atexit(call_last);
}
