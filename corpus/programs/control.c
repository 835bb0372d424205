/* Leaves frames in every way but a return. Its debug information is true, and it prints the same each time. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#define APART __attribute__((noinline))
volatile int input = 3, sink;
APART void note(int value) { sink = value; }

static sigjmp_buf target;
static APART void jump_out(int depth) {
    note(depth);
    if (depth == 0)
        siglongjmp(target, 1);
    if (input)
        jump_out(depth - 1);
    note(-depth);
}
static APART void jumps(void) {
    for (volatile int round = 0; round < 5; round++)
        if (!sigsetjmp(target, 1))
            jump_out(input);
}

static volatile sig_atomic_t ticks, received;
static void on_tick(int number) { ticks += number == SIGALRM; }
static void on_fault(int number) { siglongjmp(target, number); }
static void on_queued(int number, siginfo_t *info, void *context) {
    (void)context;
    received = received * 10 + (number == SIGRTMIN && info->si_signo == number ? info->si_value.sival_int : 9);
}
static APART void signals(void) {
    static char stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault, .sa_flags = SA_ONSTACK}, NULL);
    if (!sigsetjmp(target, 1))
        *(volatile int *)(long)(input - 3) = 1;
    signal(SIGSEGV, SIG_DFL);

    sigset_t one;
    sigemptyset(&one);
    sigaddset(&one, SIGRTMIN);
    sigaction(SIGRTMIN, &(struct sigaction){.sa_sigaction = on_queued, .sa_flags = SA_SIGINFO}, NULL);
    sigprocmask(SIG_BLOCK, &one, NULL);
    for (int value = 1; value <= 3; value++)
        sigqueue(getpid(), SIGRTMIN, (union sigval){.sival_int = value});
    sigprocmask(SIG_UNBLOCK, &one, NULL);
    printf("signals %d\n", received);

    signal(SIGALRM, on_tick);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
    while (ticks < 3)
        ;
}

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int tickets;
static APART void *work(void *argument) {
    int own = *(int *)argument;
    pthread_mutex_lock(&lock);
    int ticket = tickets++;
    pthread_mutex_unlock(&lock);
    for (int i = 0; i < 200; i++) {
        note(own + i);
        note(ticket);
    }
    if (own == 2)
        pthread_exit(NULL);
    return NULL;
}
static APART void *wait_forever(void *unused) {
    while (input)
        pause();
    return unused;
}
static APART void threads(void) {
    static int numbers[] = {0, 1, 2, 3};
    pthread_t ids[5];
    for (int i = 0; i < 4; i++)
        pthread_create(&ids[i], NULL, work, &numbers[i]);
    pthread_create(&ids[4], NULL, wait_forever, NULL);
    usleep(20000);
    pthread_cancel(ids[4]);
    for (int i = 0; i < 5; i++)
        pthread_join(ids[i], NULL);
    printf("tickets %d\n", tickets);
}

static ucontext_t outer, inner;
static APART void coroutine(void) {
    for (int i = 0; i < 4; i++) {
        note(i);
        swapcontext(&inner, &outer);
    }
}
static APART void coroutines(void) {
    static char stack[1 << 16];
    getcontext(&inner);
    inner.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    inner.uc_link = &outer;
    makecontext(&inner, coroutine, 0);
    for (int i = 0; i < 5; i++)
        swapcontext(&outer, &inner);
}

static APART void processes(void) {
    int status;
    if (fork() == 0) {
        jumps();
        _exit(7);
    }
    wait(&status);
    printf("children %d %d\n", WEXITSTATUS(status), WEXITSTATUS(system("exit 8")));
}

static APART void libraries(void) {
    for (int round = 0; round < 2; round++) {
        void *library = dlopen("libm.so.6", RTLD_NOW);
        double (*function)(double) = library ? (double (*)(double))dlsym(library, round ? "cbrt" : "tgamma") : NULL;
        printf("library %.2f\n", function ? function(input) : 0.0);
        if (library)
            dlclose(library);
    }
}

int main(void) {
    jumps();
    signals();
    threads();
    coroutines();
    processes();
    libraries();
    return received != 123;
}
