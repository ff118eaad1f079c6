/* SaeFast: small area estimation and sample design.
 *
 * All text is UTF-8. Inputs are copied. Nothing is printed. Any thread may call any function, and calls on one job take turns.
 * A process that has used the library cannot use it in a child that it forks. */
#ifndef SAEFAST_H
#define SAEFAST_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It rises when functions are added. None is ever changed or removed. */
#define SAEFAST_ABI_VERSION 1

typedef int32_t saefast_status;
enum { SAEFAST_OK = 0, SAEFAST_FAILED = 1, SAEFAST_BAD_INPUT = 2, SAEFAST_CANCELLED = 3 };

typedef struct saefast_job saefast_job;
typedef struct saefast_result saefast_result;

/* A column has numbers or texts, and the other is NULL. A missing value is NaN, a code of -1, or a NULL text. */
typedef struct saefast_column {
    const char *name;
    const double *numbers;    /* one for each row */
    const char *const *texts; /* those that the codes point to; without codes, one for each row */
    const int32_t *codes;     /* each row's index into texts; a result's text column always has them */
    int64_t text_count;
} saefast_column;

typedef struct saefast_table {
    const char *name;
    const saefast_column *columns;
    int64_t column_count;
    int64_t row_count;
} saefast_table;

/* Told the share of the work that is done, about 20 times a second and only on the thread that called. Nonzero cancels. */
typedef int32_t (*saefast_progress)(double done, void *context);

int32_t saefast_abi_version(void);

/* The bits in a vector of the code that was chosen for this processor. It is 0 if the library could not be loaded. */
int32_t saefast_simd_width(void);

/* What went wrong in this thread's last failed call. It is valid until the thread's next call. */
const char *saefast_last_error(void);

/* The commands are estimate, stratify, allocate, two-stage, sample, simulate and methods. */
saefast_status saefast_job_create(const char *command, saefast_job **job);

/* An option of the command line, without its dashes. A flag takes "true". So does one that asks for a further table, as "assign". */
saefast_status saefast_job_set_option(saefast_job *job, const char *name, const char *value);

/* A table has the name of the option that takes it: "survey", "areas", "population", "frame", "table" and so on. */
saefast_status saefast_job_add_column(saefast_job *job, const char *table, const saefast_column *column, int64_t row_count);

/* progress may be NULL. A job can be changed and run again. On failure *result is NULL. */
saefast_status saefast_job_run(saefast_job *job, saefast_progress progress, void *context, saefast_result **result);

/* Stops the job's run from another thread, and any later one. It does not wait. */
saefast_status saefast_job_cancel(saefast_job *job);

/* The destroy functions accept NULL. */
saefast_status saefast_job_destroy(saefast_job *job);

/* What these three give is valid until the result is destroyed. The first table is "result", and the others have their options' names. */
saefast_status saefast_result_tables(saefast_result *result, const saefast_table **tables, int64_t *count);
saefast_status saefast_result_warnings(saefast_result *result, const char *const **warnings, int64_t *count);
saefast_status saefast_result_summary(saefast_result *result, const char **json);
saefast_status saefast_result_destroy(saefast_result *result);

/* Weighted least squares. x holds one whole column after another. covariance may be NULL, or receives the inverse of X'WX. */
saefast_status saefast_least_squares(const double *x, const double *weights, const double *y, int64_t rows, int64_t columns,
                                     double *coefficients, double *covariance);

/* The rank composite's matrix for M ascending means. Value 2i is normal about mean i, and value 2i + 1 is fixed there.
 * matrix[v * 2M + r] receives the chance that value v has rank r. It is exact if draws is 0, and else simulated. */
saefast_status saefast_rank_probabilities(const double *means, const double *deviations, int64_t count, int32_t draws, int64_t seed,
                                          int32_t threads, double *matrix);

#ifdef __cplusplus
}
#endif

#endif
