/* A stand-in for CPLEX's Callable Library, for tests. It solves with HiGHS, and is strict about CPLEX's conventions:
   infinity is 1e20, a ranged row begins as an equality, a change discards the solution, and a MILP has no LP calls.
   Built with UNLICENSED it will not open; with COMMUNITY it refuses more than 1,000 rows or columns. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void *Highs_create(void);
void Highs_destroy(void *);
int Highs_run(void *), Highs_getModelStatus(const void *), Highs_getNumCol(const void *), Highs_getNumRow(const void *);
int Highs_setBoolOptionValue(void *, const char *, int), Highs_setIntOptionValue(void *, const char *, int);
int Highs_setDoubleOptionValue(void *, const char *, double), Highs_setStringOptionValue(void *, const char *, const char *);
int Highs_getIntInfoValue(const void *, const char *, int *), Highs_getInt64InfoValue(const void *, const char *, long long *);
int Highs_getDoubleInfoValue(const void *, const char *, double *), Highs_getSolution(const void *, double *, double *, double *, double *);
int Highs_addCol(void *, double, double, double, int, const int *, const double *), Highs_addRow(void *, double, double, int, const int *, const double *);
int Highs_changeColCost(void *, int, double), Highs_changeColBounds(void *, int, double, double), Highs_changeRowBounds(void *, int, double, double);
int Highs_changeColIntegrality(void *, int, int), Highs_changeObjectiveOffset(void *, double), Highs_deleteColsByMask(void *, int *);
int Highs_getColsByRange(const void *, int, int, int *, double *, double *, double *, int *, int *, int *, double *);
int Highs_setSparseSolution(void *, int, const int *, const double *), Highs_zeroAllClocks(const void *);
int Highs_getColIntegrality(const void *, int, int *);

enum { BAD_ARGUMENT = 1003, UNKNOWN_PARAMETER = 1013, TOO_SMALL = 1014, SIZE_LIMIT = 1016, NOT_FOR_MIP = 1017, INDEX_RANGE = 1200,
       NO_SOLUTION = 1217, NOT_A_NUMBER = 1225, NOT_MIP = 3003, NO_LICENCE = 32201 };

typedef struct { char sense; double side, range; } Row;
typedef struct { void *highs; const int *stop; int has_problem, populate_limit; } Environment;
typedef struct { Row *rows; int is_mip, status, has_solution, pooled; double *pool; } Problem;

static int changed(Problem *lp, int highs_status) {
    lp->status = lp->has_solution = 0;
    return highs_status < 0 ? BAD_ARGUMENT : 0;
}

static int write_row(Environment *env, Problem *lp, int index) {
    Row row = lp->rows[index];
    double other = row.side + (row.sense == 'R' ? row.range : 0);
    if (!isfinite(other)) return NOT_A_NUMBER;
    return changed(lp, Highs_changeRowBounds(env->highs, index, row.sense == 'L' ? -INFINITY : fmin(row.side, other), row.sense == 'G' ? INFINITY : fmax(row.side, other)));
}

Environment *CPXopenCPLEX(int *status) {
#ifdef UNLICENSED
    *status = NO_LICENCE;
    return NULL;
#else
    Environment *env = calloc(1, sizeof *env);
    env->highs = Highs_create();
    Highs_setBoolOptionValue(env->highs, "output_flag", 0);
    Highs_setBoolOptionValue(env->highs, "mip_heuristic_run_feasibility_jump", 0);
    *status = 0;
    return env;
#endif
}

int CPXcloseCPLEX(Environment **env) {
    if ((*env)->has_problem || (*env)->stop) abort();
    Highs_destroy((*env)->highs);
    free(*env);
    *env = NULL;
    return 0;
}

Problem *CPXcreateprob(Environment *env, int *status, const char *name) {
    *status = name[0] && !env->has_problem ? 0 : BAD_ARGUMENT;
    env->has_problem = 1;
    return calloc(1, sizeof(Problem));
}

int CPXfreeprob(Environment *env, Problem **lp) {
    env->has_problem = 0;
    free((*lp)->rows);
    free((*lp)->pool);
    free(*lp);
    *lp = NULL;
    return 0;
}

const char *CPXgeterrorstring(Environment *env, int code, char *text) {
    snprintf(text, 1024, "CPLEX Error %d: %s\n", code, code == NO_LICENCE ? "No licence was found." : "The call broke a rule.");
    return text;
}

int CPXversionnumber(Environment *env, int *version) { *version = 22010100; return 0; }

int CPXsetterminate(Environment *env, const int *stop) { env->stop = stop; return 0; }

int CPXsetintparam(Environment *env, int parameter, int value) {
    switch (parameter) {
    case 1030: return Highs_setStringOptionValue(env->highs, "presolve", value ? "choose" : "off");
    case 1067: return Highs_setIntOptionValue(env->highs, "threads", value);
    case 2108: env->populate_limit = value; return value < 1 ? TOO_SMALL : 0;
    case 1124: return Highs_setIntOptionValue(env->highs, "random_seed", value);
    default: return UNKNOWN_PARAMETER;
    }
}

int CPXsetlongparam(Environment *env, int parameter, long long value) {
    return parameter == 2017 ? Highs_setIntOptionValue(env->highs, "mip_max_nodes", (int)value) : UNKNOWN_PARAMETER;
}

int CPXsetdblparam(Environment *env, int parameter, double value) {
    const char *name = parameter == 1039 ? "time_limit" : parameter == 2009 ? "mip_rel_gap" : parameter == 2008 ? "mip_abs_gap"
        : parameter == 1016 ? "primal_feasibility_tolerance" : parameter == 1014 ? "dual_feasibility_tolerance" : parameter == 2010 ? "mip_feasibility_tolerance" : NULL;
    if (!name) return UNKNOWN_PARAMETER;
    if (!isfinite(value)) return NOT_A_NUMBER;
    return (parameter == 1016 || parameter == 1014) && value < 1e-9 ? TOO_SMALL : Highs_setDoubleOptionValue(env->highs, name, value);
}

int CPXaddcols(Environment *env, Problem *lp, int count, int entries, const double *cost, const int *begin, const int *rows, const double *values,
               const double *lower, const double *upper, char **names) {
    int error = 0;
    for (int i = 0; i < count && !error; i++) {
        int length = (i + 1 < count ? begin[i + 1] : entries) - begin[i];
        error = !isfinite(lower[i]) || !isfinite(upper[i]) ? NOT_A_NUMBER
            : changed(lp, Highs_addCol(env->highs, cost[i], lower[i], upper[i], length, rows + begin[i], values + begin[i]));
    }
    return error;
}

int CPXaddrows(Environment *env, Problem *lp, int new_columns, int count, int entries, const double *side, const char *sense, const int *begin,
               const int *columns, const double *values, char **column_names, char **row_names) {
    int error = new_columns ? BAD_ARGUMENT : 0, first = Highs_getNumRow(env->highs);
    lp->rows = realloc(lp->rows, (size_t)(first + count) * sizeof(Row));
    for (int i = 0; i < count && !error; i++) {
        int length = (i + 1 < count ? begin[i + 1] : entries) - begin[i];
        lp->rows[first + i] = (Row){sense[i], side[i], 0};
        error = Highs_addRow(env->highs, 0, 0, length, columns + begin[i], values + begin[i]) < 0 ? INDEX_RANGE : write_row(env, lp, first + i);
    }
    return error;
}

int CPXdelsetcols(Environment *env, Problem *lp, int *marks) { return changed(lp, Highs_deleteColsByMask(env->highs, marks)); }

int CPXchgbds(Environment *env, Problem *lp, int count, const int *columns, const char *which, const double *bounds) {
    int error = 0, found, entries;
    for (int i = 0; i < count && !error; i++) {
        double cost, lower, upper;
        error = !isfinite(bounds[i]) ? NOT_A_NUMBER : Highs_getColsByRange(env->highs, columns[i], columns[i], &found, &cost, &lower, &upper, &entries, NULL, NULL, NULL) < 0 ? INDEX_RANGE
            : changed(lp, Highs_changeColBounds(env->highs, columns[i], which[i] == 'L' ? bounds[i] : lower, which[i] == 'U' ? bounds[i] : upper));
    }
    return error;
}

int CPXchgobj(Environment *env, Problem *lp, int count, const int *columns, const double *costs) {
    int error = 0;
    for (int i = 0; i < count && !error; i++) error = changed(lp, Highs_changeColCost(env->highs, columns[i], costs[i]));
    return error;
}

#define CHANGE_ROWS(change) \
    int error = 0; \
    for (int i = 0; i < count && !error; i++) { \
        if (rows[i] < 0 || rows[i] >= Highs_getNumRow(env->highs)) return INDEX_RANGE; \
        Row *row = lp->rows + rows[i]; \
        change; \
        error = write_row(env, lp, rows[i]); \
    } \
    return error

int CPXchgrhs(Environment *env, Problem *lp, int count, const int *rows, const double *sides) { CHANGE_ROWS(row->side = sides[i]); }

int CPXchgrngval(Environment *env, Problem *lp, int count, const int *rows, const double *ranges) { CHANGE_ROWS(row->range = ranges[i]); }

int CPXchgsense(Environment *env, Problem *lp, int count, const int *rows, const char *senses) { CHANGE_ROWS(*row = ((Row){senses[i], row->side, 0})); }

int CPXchgobjoffset(Environment *env, Problem *lp, double offset) { return changed(lp, Highs_changeObjectiveOffset(env->highs, offset)); }

int CPXcopyctype(Environment *env, Problem *lp, const char *types) {
    lp->is_mip = 1;
    for (int i = 0; i < Highs_getNumCol(env->highs); i++) Highs_changeColIntegrality(env->highs, i, types[i] != 'C');
    return changed(lp, 0);
}

int CPXaddmipstarts(Environment *env, Problem *lp, int count, int entries, const int *begin, const int *columns, const double *values, const int *effort, char **names) {
    if (!lp->is_mip) return NOT_MIP;
    return count != 1 || begin[0] || effort[0] > 5 ? BAD_ARGUMENT : changed(lp, Highs_setSparseSolution(env->highs, entries, columns, values));
}

static int solve(Environment *env, Problem *lp) {
#ifdef COMMUNITY
    if (Highs_getNumCol(env->highs) > 1000 || Highs_getNumRow(env->highs) > 1000) return SIZE_LIMIT;
#endif
    int solution = 0;
    if (env->stop && *env->stop) {
        lp->status = lp->is_mip ? 114 : 13;
        return lp->has_solution = 0;
    }
    Highs_zeroAllClocks(env->highs);
    Highs_run(env->highs);
    Highs_getIntInfoValue(env->highs, "primal_solution_status", &solution);
    lp->has_solution = solution == 2;
    switch (Highs_getModelStatus(env->highs)) {
#ifdef UNSCALED
    case 7: lp->status = lp->is_mip ? 115 : 5; break;
#else
    case 7: lp->status = lp->is_mip ? 102 : 1; break;
#endif
    case 8: lp->status = lp->is_mip ? 103 : 3; break;
    case 9: lp->status = lp->is_mip ? 119 : 4; break;
    case 13: lp->status = lp->is_mip ? 108 - lp->has_solution : 11; break;
    case 16: lp->status = 106 - lp->has_solution; break;
    default: lp->status = lp->is_mip ? 110 - lp->has_solution : 6;
    }
    return 0;
}

int CPXlpopt(Environment *env, Problem *lp) { return lp->is_mip ? NOT_FOR_MIP : solve(env, lp); }

int CPXmipopt(Environment *env, Problem *lp) { return lp->is_mip ? solve(env, lp) : NOT_MIP; }

/* The pool is the optimum, then the best with each binary in turn flipped. */
int CPXpopulate(Environment *env, Problem *lp) {
    int columns = Highs_getNumCol(env->highs), limit = env->populate_limit ? env->populate_limit : 20, code = CPXmipopt(env, lp), whole, found, entries;
    double cost, lower, upper;
    lp->pool = realloc(lp->pool, sizeof(double) * columns * limit);
    lp->pooled = !code && lp->has_solution && !Highs_getSolution(env->highs, lp->pool, NULL, NULL, NULL);
    for (int i = 0; i < columns && lp->pooled && lp->pooled < limit; i++) {
        Highs_getColIntegrality(env->highs, i, &whole);
        Highs_getColsByRange(env->highs, i, i, &found, &cost, &lower, &upper, &entries, NULL, NULL, NULL);
        if (!whole || lower == upper) continue;
        Highs_changeColBounds(env->highs, i, 1 - round(lp->pool[i]), 1 - round(lp->pool[i]));
        if (!solve(env, lp) && lp->has_solution) Highs_getSolution(env->highs, lp->pool + columns * lp->pooled++, NULL, NULL, NULL);
        Highs_changeColBounds(env->highs, i, lower, upper);
    }
    lp->status = lp->pooled ? 128 : lp->status;
    return code;
}

int CPXgetsolnpoolnumsolns(Environment *env, Problem *lp) { return lp->pooled; }

/* CPLEX promises no order, so the optimum comes last. */
int CPXgetsolnpoolx(Environment *env, Problem *lp, int solution, double *values, int first, int last) {
    int columns = Highs_getNumCol(env->highs);
    if (solution < 0 || solution >= lp->pooled || first || last != columns - 1) return INDEX_RANGE;
    for (int i = 0; i < columns; i++) values[i] = lp->pool[columns * (lp->pooled - 1 - solution) + i];
    return 0;
}

int CPXgetstat(Environment *env, Problem *lp) { return lp->status; }

int CPXgetitcnt(Environment *env, Problem *lp) {
    int count = 0;
    Highs_getIntInfoValue(env->highs, "simplex_iteration_count", &count);
    return count;
}

int CPXgetnodecnt(Environment *env, Problem *lp) {
    long long count = 0;
    Highs_getInt64InfoValue(env->highs, "mip_node_count", &count);
    return count < 0 ? 0 : (int)count;
}

int CPXgetobjval(Environment *env, Problem *lp, double *value) {
    return lp->has_solution ? Highs_getDoubleInfoValue(env->highs, "objective_function_value", value) : NO_SOLUTION;
}

int CPXgetbestobjval(Environment *env, Problem *lp, double *value) {
    return !lp->is_mip ? NOT_MIP : Highs_getDoubleInfoValue(env->highs, "mip_dual_bound", value) ? NO_SOLUTION : 0;
}

int CPXgetx(Environment *env, Problem *lp, double *values, int first, int last) {
    if (first || last < first || last != Highs_getNumCol(env->highs) - 1) return INDEX_RANGE;
    return lp->has_solution ? Highs_getSolution(env->highs, values, NULL, NULL, NULL) : NO_SOLUTION;
}

int CPXgetpi(Environment *env, Problem *lp, double *duals, int first, int last) {
    if (first || last < first || last != Highs_getNumRow(env->highs) - 1) return INDEX_RANGE;
    return lp->is_mip ? NOT_FOR_MIP : lp->has_solution ? Highs_getSolution(env->highs, NULL, NULL, NULL, duals) : NO_SOLUTION;
}
