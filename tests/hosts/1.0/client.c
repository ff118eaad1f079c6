#include <math.h>
#include <stdio.h>

#include "saefast.h"

int main(void) {
    const double x[] = {1, 1, 1, 1, 1, 1.1, 2.3, 2.9, 4.2, 5.0, 6.1}, y[] = {3.9, 4.1, 8.2, 8.1, 12.9, NAN};
    const double v[] = {0.4, 0.9, 0.3, 1.2, 0.5, NAN};
    const char *codes[] = {"a", "b", "c", "d", "e", "f"};
    const saefast_column columns[] = {{"code", 0, codes, 0, 6}, {"x", x + 5, 0, 0, 0}, {"y", y, 0, 0, 0}, {"v", v, 0, 0, 0}};
    const char *options[][2] = {{"area", "code"}, {"variance", "v"}, {"formula", "y ~ x"}, {"method", "fh"}}, *summary, *const *warnings;
    saefast_job *job = NULL;
    saefast_result *result = NULL;
    const saefast_table *tables;
    int64_t count;
    double beta[2], ranks[16];
    int failed = saefast_abi_version() < SAEFAST_ABI_VERSION || saefast_simd_width() < 64 || saefast_job_create("estimate", &job);
    for (int k = 0; k < 4; k++)
        failed = failed || saefast_job_add_column(job, "areas", &columns[k], 6) || saefast_job_set_option(job, options[k][0], options[k][1]);
    if (failed || saefast_job_run(job, NULL, NULL, &result) || saefast_result_tables(result, &tables, &count) ||
        saefast_result_warnings(result, &warnings, &count) || saefast_result_summary(result, &summary) || *summary != '{' ||
        saefast_least_squares(x, x, y, 5, 2, beta, NULL) || fabs(beta[1] - 2.17895) > 1e-4 ||
        saefast_rank_probabilities(x + 5, x, 2, 0, 1, 1, ranks) || fabs(ranks[0] + ranks[1] + ranks[2] + ranks[3] - 1) > 1e-8) {
        fprintf(stderr, "failed: %s\n", saefast_last_error());
        return 1;
    }
    const saefast_column *out = tables[0].columns;
    printf("%s %.5f %.5f\n", out[0].texts[out[0].codes[5]], out[4].numbers[5], out[5].numbers[5]);
    return saefast_result_destroy(result) || saefast_job_cancel(job) || saefast_job_run(job, NULL, NULL, &result) != SAEFAST_CANCELLED ||
           saefast_job_destroy(job);
}
