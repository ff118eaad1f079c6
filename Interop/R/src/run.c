/* Passes one job to the C library, and its result back as R vectors. */
#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

#include "saefast.h"

typedef struct {
    SEXP command, options, tables;
    saefast_job *job;
    saefast_result *result;
} call;

static const char *text_at(SEXP texts, R_xlen_t k) {
    return STRING_ELT(texts, k) == NA_STRING ? NULL : translateCharUTF8(STRING_ELT(texts, k));
}

static void check_interrupt(void *unused) {
    (void)unused;
    R_CheckUserInterrupt();
}

/* An interrupt must not jump through the library's frames, so it is caught here and raised again in R. */
static int32_t interrupted(double done, void *unused) {
    (void)done, (void)unused;
    return !R_ToplevelExec(check_interrupt, NULL);
}

static saefast_status add_table(saefast_job *job, const char *name, SEXP table) {
    saefast_status status = SAEFAST_OK;
    for (R_xlen_t j = 0; j < XLENGTH(table) && !status; j++) {
        SEXP values = VECTOR_ELT(table, j);
        saefast_column column = {text_at(getAttrib(table, R_NamesSymbol), j), NULL, NULL, NULL, 0};
        if (isReal(values)) {
            column.numbers = REAL(values);
        } else {
            const char **texts = (const char **)R_alloc(XLENGTH(values) + 1, sizeof *texts);
            for (; column.text_count < XLENGTH(values); column.text_count++) {
                texts[column.text_count] = text_at(values, column.text_count);
            }
            column.texts = texts;
        }
        status = saefast_job_add_column(job, name, &column, XLENGTH(values));
    }
    return status;
}

static SEXP strings(const char *const *texts, int64_t count) {
    SEXP made = PROTECT(allocVector(STRSXP, count));
    for (int64_t k = 0; k < count; k++) {
        SET_STRING_ELT(made, k, mkCharCE(texts[k], CE_UTF8));
    }
    UNPROTECT(1);
    return made;
}

static SEXP vector_of(const saefast_column *column, int64_t rows) {
    SEXP texts = PROTECT(strings(column->texts, column->text_count));
    SEXP made = allocVector(column->numbers ? REALSXP : STRSXP, rows);
    double *numbers = column->numbers ? REAL(made) : NULL;
    for (int64_t k = 0; k < rows; k++) {
        if (numbers) {
            numbers[k] = R_FINITE(column->numbers[k]) ? column->numbers[k] : NA_REAL;
        } else {
            SET_STRING_ELT(made, k, column->codes[k] < 0 ? NA_STRING : STRING_ELT(texts, column->codes[k]));
        }
    }
    UNPROTECT(1);
    return made;
}

static SEXP list_of(const saefast_table *table) {
    SEXP made = PROTECT(allocVector(VECSXP, table->column_count)), names = PROTECT(allocVector(STRSXP, table->column_count));
    for (int64_t j = 0; j < table->column_count; j++) {
        SET_VECTOR_ELT(made, j, vector_of(&table->columns[j], table->row_count));
        SET_STRING_ELT(names, j, mkCharCE(table->columns[j].name, CE_UTF8));
    }
    setAttrib(made, R_NamesSymbol, names);
    UNPROTECT(2);
    return made;
}

static SEXP run(void *data) {
    call *own = data;
    const saefast_table *tables;
    const char *const *warnings;
    const char *text;
    int64_t table_count, warning_count;
    saefast_status status = saefast_job_create(text_at(own->command, 0), &own->job);
    for (R_xlen_t k = 0; k < XLENGTH(own->options) && !status; k++) {
        status = saefast_job_set_option(own->job, text_at(getAttrib(own->options, R_NamesSymbol), k), text_at(own->options, k));
    }
    for (R_xlen_t k = 0; k < XLENGTH(own->tables) && !status; k++) {
        status = add_table(own->job, text_at(getAttrib(own->tables, R_NamesSymbol), k), VECTOR_ELT(own->tables, k));
    }
    if (status || (status = saefast_job_run(own->job, interrupted, NULL, &own->result))
        || (status = saefast_result_tables(own->result, &tables, &table_count))
        || (status = saefast_result_warnings(own->result, &warnings, &warning_count))
        || (status = saefast_result_summary(own->result, &text))) {
        text = saefast_last_error();
        table_count = warning_count = 0;
        warnings = NULL;
    }

    SEXP made = PROTECT(mkNamed(VECSXP, (const char *[]){"status", "text", "warnings", "names", "tables", ""}));
    SET_VECTOR_ELT(made, 0, ScalarInteger(status));
    SET_VECTOR_ELT(made, 1, strings(&text, 1));
    SET_VECTOR_ELT(made, 2, strings(warnings, warning_count));
    SEXP names = SET_VECTOR_ELT(made, 3, allocVector(STRSXP, table_count));
    SEXP lists = SET_VECTOR_ELT(made, 4, allocVector(VECSXP, table_count));
    for (int64_t k = 0; k < table_count; k++) {
        SET_STRING_ELT(names, k, mkChar(tables[k].name));
        SET_VECTOR_ELT(lists, k, list_of(&tables[k]));
    }
    UNPROTECT(1);
    return made;
}

static void release(void *data) {
    saefast_result_destroy(((call *)data)->result);
    saefast_job_destroy(((call *)data)->job);
}

static SEXP run_job(SEXP command, SEXP options, SEXP tables) {
    call own = {command, options, tables, NULL, NULL};
    return R_ExecWithCleanup(run, &own, release, &own);
}

void R_init_saefast(DllInfo *library) {
    static const R_CallMethodDef calls[] = {{"run_job", (DL_FUNC)run_job, 3}, {NULL, NULL, 0}};
    R_registerRoutines(library, NULL, calls, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
