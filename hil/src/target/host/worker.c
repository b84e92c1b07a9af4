/* The process in which a foreign controller runs.
 *
 * Standard input is a socket. A request on it is a count and that many states, and one byte comes
 * back when the replies are in the file on standard output. That file outlives a crash. */
#define _XOPEN_SOURCE 700
#include "batch.h"

#include <fcntl.h>
#include <signal.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

/* One state may take half a second of processor time, however busy the machine is. */
#define TICK_MICROSECONDS 100000
#define MOST_TICKS 5

static struct shared {
    volatile uint32_t done;
    volatile uint32_t hung;
    uint16_t replies[MOST_STATES * REPLY_LEN];
} *shared;

static volatile sig_atomic_t ticks;

static void on_tick(int number) {
    static uint32_t done_before;
    (void)number;
    ticks = shared->done == done_before ? ticks + 1 : 0;
    done_before = shared->done;
    if (ticks >= MOST_TICKS) {
        shared->hung = 1;
        _exit(0);
    }
}

static int receive(int channel, void *into, size_t size) {
    for (size_t have = 0; have < size;) {
        ssize_t got = read(channel, (char *)into + have, size - have);
        if (got <= 0) return 0;
        have += (size_t)got;
    }
    return 1;
}

static int watch_for_hangs(void) {
    static struct sigaction action;
    const struct itimerval timer = {{0, TICK_MICROSECONDS}, {0, TICK_MICROSECONDS}};
    action.sa_handler = on_tick;
    action.sa_flags = SA_RESTART;
    return sigaction(SIGPROF, &action, NULL) == 0 && setitimer(ITIMER_PROF, &timer, NULL) == 0;
}

int main(void) {
    static uint16_t codes[MOST_STATES * STATE_COUNT];
    const struct rlimit no_core = {0, 0};
    const int channel = dup(STDIN_FILENO), nowhere = open("/dev/null", O_RDWR);
    uint32_t count;

    if (ftruncate(STDOUT_FILENO, sizeof *shared) != 0) return 1;
    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, STDOUT_FILENO, 0);
    if (shared == MAP_FAILED || !watch_for_hangs()) return 1;
    /* Whatever the controller reads or prints must not touch the exchange. */
    if (dup2(nowhere, STDIN_FILENO) < 0 || dup2(nowhere, STDOUT_FILENO) < 0) return 1;
    setrlimit(RLIMIT_CORE, &no_core);

    while (write(channel, "", 1) == 1 && receive(channel, &count, sizeof count) &&
           count <= MOST_STATES && receive(channel, codes, count * STATE_COUNT * sizeof *codes)) {
        ticks = 0;
        shared->done = 0;
        quantloop_batch(codes, count, shared->replies, &shared->done);
    }
    return 0;
}
