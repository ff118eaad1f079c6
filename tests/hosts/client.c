/* Reproduces expected.csv through the C library, and tries its guards. With an argument it only checks the numbers and that SIMD width. */
#include <math.h>
#include <pthread.h>
#include <saefast.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(truth) ((truth) ? (void)0 : (printf("line %d: %s (%s)\n", __LINE__, #truth, saefast_last_error()), exit(1)))
#define REFUSES(call, words) CHECK((call) == SAEFAST_BAD_INPUT && strstr(saefast_last_error(), words))

typedef struct {
    const char *cells[16][300];
    int rows, columns;
} sheet;

static sheet sample, counties, expected;

/* Row 0 is the header. */
static void read_sheet(const char *path, sheet *to) {
    FILE *file = fopen(path, "r");
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, file) > 0; to->rows++, line = NULL) {
        for (to->columns = 0; *line; to->columns++) {
            to->cells[to->columns][to->rows] = strsep(&line, ",\n");
        }
    }
    fclose(file);
}

static double number(const char *cell) { return *cell && strcmp(cell, "NA") ? atof(cell) : NAN; }

static void add_sheet(saefast_job *job, const char *table, sheet *from) {
    for (int j = 0; j < from->columns; j++) {
        double numbers[300];
        saefast_column texts = {from->cells[j][0], NULL, from->cells[j] + 1, NULL, from->rows - 1};
        saefast_column plain = {from->cells[j][0], numbers, NULL, NULL, 0};
        for (int k = 1; k < from->rows; k++) {
            numbers[k - 1] = number(from->cells[j][k]);
        }
        CHECK(!saefast_job_add_column(job, table, strchr("0123456789", *from->cells[j][1]) ? &plain : &texts, from->rows - 1));
    }
}

static saefast_job *example(const char *methods) {
    const char *options[] = {"weight", "weight", "strata",  "type",                "fpc",    "fpc",  "area", "county",
                             "size",   "schools", "formula", "score ~ meals + ell", "method", methods};
    saefast_job *job;
    CHECK(!saefast_job_create("estimate", &job));
    for (size_t k = 0; k < sizeof options / sizeof *options; k += 2) {
        CHECK(!saefast_job_set_option(job, options[k], options[k + 1]));
    }
    add_sheet(job, "survey", &sample);
    add_sheet(job, "areas", &counties);
    return job;
}

static void *reproduce(void *unused) {
    saefast_job *job = example("direct,composite-rank,fh,eblup");
    saefast_result *result;
    const saefast_table *table;
    const char *const *warnings, *json;
    int64_t count;
    CHECK(!saefast_job_run(job, NULL, NULL, &result) && !saefast_job_destroy(job) && !saefast_result_tables(result, &table, &count));
    CHECK(count == 1 && table->row_count == expected.rows - 1 && table->column_count == expected.columns);
    for (int j = 0; j < expected.columns; j++) {
        const saefast_column *own = &table->columns[j];
        CHECK(!strcmp(own->name, expected.cells[j][0]));
        for (int k = 0; k < table->row_count; k++) {
            const char *cell = expected.cells[j][k + 1];
            CHECK(!own->numbers ? !strcmp(cell, own->codes[k] < 0 ? "" : own->texts[own->codes[k]])
                  : *cell       ? fabs(own->numbers[k] - number(cell)) <= 1e-6 * fabs(number(cell))
                                : isnan(own->numbers[k]));
        }
    }
    CHECK(!saefast_result_warnings(result, &warnings, &count) && count > 0 && strstr(warnings[0], "1 unit with no answer"));
    CHECK(!saefast_result_summary(result, &json) && strstr(json, "area_variance") && !saefast_result_destroy(result));
    return unused;
}

static void kernel(void) {
    double x[] = {1, 1, 1, 0, 1, 2}, ones[] = {1, 1, 1}, y[] = {3, 5, 7}, beta[2], matrix[4];
    CHECK(!saefast_least_squares(x, ones, y, 3, 2, beta, NULL) && fabs(beta[0] - 3) + fabs(beta[1] - 2) < 1e-12);
    CHECK(!saefast_rank_probabilities(y, ones, 1, 0, 0, 1, matrix) && fabs(matrix[0] - 0.5) < 1e-8);
    CHECK(!saefast_rank_probabilities(y, ones, 1, 10000, 1, 2, matrix) && fabs(matrix[3] - 0.5) < 0.02);
    REFUSES(saefast_least_squares(NULL, ones, y, 3, 2, beta, NULL), "NULL");
    REFUSES(saefast_least_squares((double[]){1, 1, 1, 2, 2, 2}, ones, y, 3, 2, beta, NULL), "ollinear");
    REFUSES(saefast_rank_probabilities(y, ones, -1, 0, 0, 1, matrix), "negative");
}

static void guards(void) {
    saefast_job *job = example("fh"), *none;
    saefast_result *result;
    saefast_column column = {"extra", (double[]){1, 2}, NULL, NULL, 0}, coded = {"c", NULL, (const char *[]){"a"}, (int32_t[]){1}, 1};
    REFUSES(saefast_job_create(NULL, &none), "NULL");
    REFUSES(saefast_job_create("estimate", NULL), "NULL");
    REFUSES(saefast_job_create("estimat", &none), "Did you mean");
    REFUSES(saefast_job_set_option(job, "area", "\xFF"), "UTF-8");
    REFUSES(saefast_job_add_column(job, "survey", NULL, 2), "NULL");
    REFUSES(saefast_job_add_column(job, "survey", &column, 2), "has 2 rows");
    REFUSES(saefast_job_add_column(job, "other", &coded, 1), "no text");
    REFUSES(saefast_job_run(NULL, NULL, NULL, &result), "NULL");
    REFUSES(saefast_job_run(job, NULL, NULL, NULL), "NULL");
    REFUSES(saefast_result_destroy((saefast_result *)job), "another type");
    CHECK(!saefast_job_set_option(job, "smoth", "gvf"));
    REFUSES(saefast_job_run(job, NULL, NULL, &result), "'--smooth'");
    CHECK(!result && !saefast_job_destroy(job) && !saefast_job_destroy(NULL));
    REFUSES(saefast_job_destroy(job), "destroyed");
    if (!fork()) {
        _exit(saefast_job_create("estimate", &job) != SAEFAST_FAILED || !strstr(saefast_last_error(), "forked"));
    }
    int status;
    CHECK(wait(&status) > 0 && status == 0);
}

static int32_t stop_once_begun(double done, void *caller) { return pthread_equal(pthread_self(), *(pthread_t *)caller) && done > 0; }

static void *cancel_soon(void *job) { return usleep(100000), saefast_job_cancel(job), NULL; }

static void cancelling(void) {
    saefast_job *job = example("fh");
    saefast_result *result;
    pthread_t self = pthread_self(), other;
    CHECK(!saefast_job_set_option(job, "mse", "bootstrap") && !saefast_job_set_option(job, "replicates", "500000"));
    CHECK(saefast_job_run(job, stop_once_begun, &self, &result) == SAEFAST_CANCELLED);
    pthread_create(&other, NULL, cancel_soon, job);
    CHECK(saefast_job_run(job, NULL, NULL, &result) == SAEFAST_CANCELLED && !pthread_join(other, NULL) && !saefast_job_destroy(job));
}

/* The most pages that were resident in so many whole runs. */
static long peak_of(int runs) {
    long peak = 0, pages;
    for (saefast_result *result; runs-- > 0; peak = pages > peak ? pages : peak) {
        const char *json;
        saefast_job *job = example("fh");
        CHECK(!saefast_job_run(job, NULL, NULL, &result) && !saefast_result_summary(result, &json));
        CHECK(!saefast_result_destroy(result) && !saefast_job_destroy(job));
        FILE *file = fopen("/proc/self/statm", "r");
        CHECK(fscanf(file, "%*d %ld", &pages) == 1 && !fclose(file));
    }
    return peak;
}

int main(int count, char **words) {
    read_sheet("sample.csv", &sample), read_sheet("counties.csv", &counties), read_sheet("expected.csv", &expected);
    CHECK(saefast_abi_version() == SAEFAST_ABI_VERSION && (count == 1 || saefast_simd_width() == atoi(words[1])));
    reproduce(NULL), kernel();
    if (count == 1) {
        pthread_t threads[6];
        for (int k = 0; k < 12; k++) {
            CHECK(!(k < 6 ? pthread_create(&threads[k], NULL, reproduce, NULL) : pthread_join(threads[k - 6], NULL)));
        }
        guards(), cancelling();
        long settled = peak_of(3000);
        CHECK((peak_of(10000) - settled) * sysconf(_SC_PAGESIZE) < 4 << 20);
    }
    return 0;
}
