/* Preloaded, this makes a waiting rank of MPICH give up its core. MPICH on UCX has no setting for
 * that, and with more ranks than cores each message would wait for a time slice to end. */
#include <dlfcn.h>
#include <sched.h>

unsigned ucp_worker_progress(void *worker) {
    static _Thread_local unsigned (*progress)(void *);
    /* RTLD_NEXT would miss a UCX that Python has loaded. */
    if (!progress)
        *(void **)&progress = dlsym(dlopen("libucp.so.0", RTLD_LAZY), "ucp_worker_progress");
    unsigned events = progress(worker);
    if (events == 0) sched_yield();
    return events;
}
