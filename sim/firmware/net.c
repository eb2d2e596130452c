/* A safety net under each call of the firmware, so that a crash comes back as a number. POSIX only.
   The firmware runs in pvemu's own process, because a round trip to another would cost ten times the whole step. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define STACK_BYTES (256 * 1024)

#if defined(__GLIBC__)
#define DESCRIPTOR_OF_STDOUT stdout->_fileno
#elif defined(__APPLE__)
#define DESCRIPTOR_OF_STDOUT stdout->_file
#else
static int unknown_descriptor;
#define DESCRIPTOR_OF_STDOUT unknown_descriptor
#endif

struct call {
    void (*control)(const void *, void *);
    const void *in;
    void *out;
    const char *name;
};

static const int FAULTS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
static struct sigaction others[NSIG];
static _Thread_local sigjmp_buf way_back;
static _Thread_local const struct call *volatile in_progress;
static _Thread_local int has_stack;

static void on_fault(int number)
{
    if (in_progress)
        siglongjmp(way_back, number);
    sigaction(number, &others[number], NULL); /* not the firmware's doing */
    raise(number);
}

/* Firmware that calls exit(0) must not look like a test that passed. */
static void on_program_exit(void)
{
    if (in_progress) {
        fprintf(stderr, "Error: the firmware %s called exit(), which ends pvemu with it.\n", in_progress->name);
        _exit(2);
    }
}

/* A handler needs a stack of its own to survive endless recursion. */
static void give_this_thread_a_stack(void)
{
    stack_t stack;

    has_stack = 1;
    if (sigaltstack(NULL, &stack) == 0 && (stack.ss_flags & SS_DISABLE)) {
        stack = (stack_t){.ss_sp = malloc(STACK_BYTES), .ss_size = STACK_BYTES};
        sigaltstack(&stack, NULL);
    }
}

/* For each firmware that is loaded, since another library may have taken the signals in between. */
void pvemu_spread_net(void)
{
    static int watches_exit;
    struct sigaction ours = {.sa_handler = on_fault, .sa_flags = SA_ONSTACK | SA_NODEFER}, before;

    for (size_t index = 0; index < sizeof FAULTS / sizeof *FAULTS; index++)
        if (sigaction(FAULTS[index], &ours, &before) == 0 && before.sa_handler != on_fault)
            others[FAULTS[index]] = before;
    if (!watches_exit++)
        atexit(on_program_exit);
}

/* 0, or the signal that ended the call. What the firmware prints goes to standard error. */
int pvemu_call(const struct call *call)
{
    int number;

    if (!has_stack)
        give_this_thread_a_stack();
    fflush(stdout);
    DESCRIPTOR_OF_STDOUT = STDERR_FILENO;
    if ((number = sigsetjmp(way_back, 0)) == 0) {
        in_progress = call;
        call->control(call->in, call->out);
    }
    in_progress = NULL;
    fflush(stdout);
    DESCRIPTOR_OF_STDOUT = STDOUT_FILENO;
    return number;
}
