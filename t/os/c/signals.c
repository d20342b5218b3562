/* Interrupts every system call that waits. */
#include <signal.h>
#include <stddef.h>
#include <sys/time.h>

static void tick(int signal) { (void)signal; }

void start_ticking(void) {
    struct sigaction action = {.sa_handler = tick};
    struct itimerval every = {{0, 2000}, {0, 2000}};
    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &every, NULL);
}
