/* libsaefast.so. A NativeAOT library is fixed to one instruction set, and aborts its host on a processor that lacks it. This small
 * library therefore loads the best of the builds that lie beside it, and passes every call on. */
#define _GNU_SOURCE
#include "saefast.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static void *core;
static char folder[PATH_MAX], failure[PATH_MAX + 200];

/* The path is taken at once, since it may be relative to a working folder that the host later leaves. */
__attribute__((constructor)) static void find_folder(void) {
    Dl_info self;
    if (dladdr(&once, &self) && realpath(self.dli_fname, folder)) {
        *strrchr(folder, '/') = '\0';
    }
}

static const char *best_build(void) {
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("x86-64-v3")) {
        return __builtin_cpu_supports("x86-64-v4") ? "v4" : "v3";
    }
#endif
    return "base";
}

/* The runtime's threads do not survive a fork, so a call in the child could hang. */
static void refuse_child(void) {
    core = NULL;
    strcpy(failure, "SaeFast cannot run in a process that was forked after its first use. Start new processes instead.");
}

static void load(void) {
    char path[PATH_MAX + 32];
    snprintf(path, sizeof path, "%s/libsaefast-%s.so", folder, best_build());
    core = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    if (core) {
        pthread_atfork(NULL, NULL, refuse_child);
    } else {
        snprintf(failure, sizeof failure, "SaeFast could not be loaded: %s", dlerror());
    }
}

#define FORWARD(type, name, otherwise, parameters, arguments)                \
    type name parameters {                                                   \
        static __typeof__(name) *_Atomic found;                              \
        pthread_once(&once, load);                                           \
        if (core && !found) {                                                \
            found = __extension__(__typeof__(name) *) dlsym(core, #name);    \
        }                                                                    \
        return core && found ? found arguments : otherwise;                  \
    }
#define CALL(name, parameters, arguments) FORWARD(saefast_status, name, SAEFAST_FAILED, parameters, arguments)

int32_t saefast_abi_version(void) { return SAEFAST_ABI_VERSION; }

FORWARD(int32_t, saefast_simd_width, 0, (void), ())
FORWARD(const char *, saefast_last_error, failure, (void), ())
CALL(saefast_job_create, (const char *command, saefast_job **job), (command, job))
CALL(saefast_job_set_option, (saefast_job *job, const char *name, const char *value), (job, name, value))
CALL(saefast_job_add_column, (saefast_job *job, const char *table, const saefast_column *column, int64_t rows), (job, table, column, rows))
CALL(saefast_job_run, (saefast_job *job, saefast_progress progress, void *context, saefast_result **result),
     (job, progress, context, result))
CALL(saefast_job_cancel, (saefast_job *job), (job))
CALL(saefast_job_destroy, (saefast_job *job), (job))
CALL(saefast_result_tables, (saefast_result *result, const saefast_table **tables, int64_t *count), (result, tables, count))
CALL(saefast_result_warnings, (saefast_result *result, const char *const **warnings, int64_t *count), (result, warnings, count))
CALL(saefast_result_summary, (saefast_result *result, const char **json), (result, json))
CALL(saefast_result_destroy, (saefast_result *result), (result))
CALL(saefast_least_squares, (const double *x, const double *w, const double *y, int64_t rows, int64_t columns, double *beta, double *q),
     (x, w, y, rows, columns, beta, q))
CALL(saefast_rank_probabilities,
     (const double *means, const double *deviations, int64_t count, int32_t draws, int64_t seed, int32_t threads, double *matrix),
     (means, deviations, count, draws, seed, threads, matrix))
