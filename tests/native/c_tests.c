#include <math.h>
#include <microgrid.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define EXPECT(claim) ((claim) ? (void)0 : (fprintf(stderr, "line %d: %s (last error: %s)\n", __LINE__, #claim, mg_last_error()), exit(1)))
#define OK(call) EXPECT((call) == MG_OK)
#define REFUSED(call, cause) EXPECT((call) == MG_BAD_INPUT && strstr(mg_last_error(), cause))

static mg_case *town(double first_kw, double second_kw) {
    mg_case *site;
    double load[] = {first_kw, second_kw};
    OK(mg_case_parse("{\"step_minutes\": 60, \"horizon_steps\": 2, \"loads\": [{\"name\": \"k\xC3\xBC" "che\", \"p_kw\": {\"series\": \"load\"}}],"
                     " \"generators\": [{\"name\": \"diesel\", \"p_max_kw\": 50, \"cost_per_kwh\": 0.5, \"cost_per_hour\": 1}]}", NULL, &site));
    OK(mg_case_set_series(site, "load", "2026-01-01T00:00", 60, load, 2));
    return site;
}

static mg_options *options_with(const char *name, const char *value) {
    mg_options *options;
    OK(mg_options_new(&options));
    OK(mg_options_set(options, name, value));
    return options;
}

static double cost_of(const mg_case *site, const mg_options *options, mg_cancel *cancel, mg_status expected) {
    mg_result *result;
    mg_status status;
    double cost;
    OK(mg_solve(site, options, cancel, &result));
    OK(mg_result_status(result, &status));
    OK(mg_result_number(result, "objective", &cost));
    EXPECT(status == expected);
    mg_free(result);
    return cost;
}

static void solving(void) {
    mg_case *site = town(10, 20);
    double more[] = {10, 80};
    EXPECT(fabs(cost_of(site, NULL, NULL, MG_OPTIMAL) - 17) < 1e-9);
    EXPECT(fabs(cost_of(site, options_with("method", "milp"), NULL, MG_OPTIMAL) - 17) < 1e-9);
    OK(mg_case_set_series(site, "load", "2026-01-01T00:00", 60, more, 2));
    EXPECT(isnan(cost_of(site, NULL, NULL, MG_INFEASIBLE)));
    EXPECT(cost_of(site, options_with("emergency", "true"), NULL, MG_EMERGENCY) > 32);
}

static void bad_arguments(void) {
    mg_case *site = town(10, 20), *none = site;
    mg_result *result;
    mg_controller *controller;
    mg_answer *answer;
    mg_status status;
    mg_source source;
    double number;
    size_t count;
    EXPECT(strcmp(mg_last_error(), "") == 0 && strchr(mg_version(), '.'));
    REFUSED(mg_case_load("no such file.json", &none), "no such file.json");
    EXPECT(none == NULL);
    REFUSED(mg_case_parse("{\"step_minute\": 5}", NULL, &none), "step_minute");
    REFUSED(mg_case_load(NULL, &none), "path: is NULL");
    REFUSED(mg_case_parse(NULL, NULL, &none), "json: is NULL");
    REFUSED(mg_case_example("small", NULL), "site: is NULL");
    REFUSED(mg_case_set_series(site, "load", "2026-01-01T00:00", 60, NULL, 2), "values: is NULL");
    REFUSED(mg_case_set_series(site, "load", "noon", 60, &number, 1), "noon");
    REFUSED(mg_case_set_series(site, "load", "2026-01-01T00:00", 60, &number, (size_t)-1), "too many");
    REFUSED(mg_options_new(NULL), "options: is NULL");
    REFUSED(mg_options_set(NULL, "gap", "0"), "options: is NULL");
    REFUSED(mg_options_set(options_with("gap", "0"), "gap", "0,01"), "gap: must be a number");
    REFUSED(mg_options_set(options_with("gap", "0"), "gaps", "0"), "gaps");
    REFUSED(mg_cancel_new(NULL), "cancel: is NULL");
    REFUSED(mg_cancel_trigger(NULL), "cancel: is NULL");
    REFUSED(mg_solve(NULL, NULL, NULL, &result), "site: is NULL");
    REFUSED(mg_solve(site, options_with("method", "guess"), NULL, &result), "guess");
    REFUSED(mg_result_status(NULL, &status), "result: is NULL");
    REFUSED(mg_result_status((mg_result *)site, &status), "another kind");
    REFUSED(mg_result_number(NULL, NULL, NULL), "NULL");
    REFUSED(mg_result_array(NULL, NULL, NULL, NULL, 0, NULL), "NULL");
    REFUSED(mg_result_json(NULL, NULL, 0, &count), "NULL");
    REFUSED(mg_controller_new(NULL, NULL, NULL, &controller), "NULL");
    REFUSED(mg_controller_step(NULL, NULL, NULL, NULL, &answer), "NULL");
    REFUSED(mg_answer_source(NULL, &source), "NULL");
    REFUSED(mg_answer_setpoint(NULL, NULL, NULL, NULL), "NULL");
    REFUSED(mg_answer_array(NULL, NULL, NULL, NULL, 0, NULL), "NULL");
    REFUSED(mg_answer_json(NULL, NULL, 0, NULL), "NULL");
    mg_free(NULL);
    mg_free(site);
    mg_free(site);
    REFUSED(mg_solve(site, NULL, NULL, &result), "freed");
}

static void buffers(void) {
    mg_result *result;
    double values[3] = {-1, -1, -1};
    size_t count;
    OK(mg_solve(town(10, 20), options_with("prices", "true"), NULL, &result));
    REFUSED(mg_result_array(result, "diesel", "on", values, 1, &count), "too small");
    EXPECT(count == 2 && values[0] == -1);
    OK(mg_result_array(result, "k\xC3\xBC" "che", "p_kw", values, 3, &count));
    EXPECT(values[0] == 10 && values[1] == 20 && values[2] == -1);
    OK(mg_result_array(result, "root", "price_per_kwh", values, 3, &count));
    EXPECT(fabs(values[1] - 0.5) < 1e-9);
    REFUSED(mg_result_array(result, "diesel", "e_kwh", values, 3, &count), "e_kwh");
    REFUSED(mg_result_array(result, "petrol", "p_kw", values, 3, &count), "petrol");

    OK(mg_result_json(result, NULL, 0, &count));
    char *text = malloc(count);
    OK(mg_result_json(result, text, count, &count));
    EXPECT(strlen(text) == count - 1 && strstr(text, "\"optimal\""));
    free(text);
}

static void control(void) {
    mg_controller *controller;
    mg_answer *answer;
    mg_source source;
    double on, limit, plan[2];
    size_t count;
    remove("c_tests_state.json");
    OK(mg_controller_new(town(10, 20), NULL, "c_tests_state.json", &controller));
    OK(mg_controller_step(controller, NULL, "2026-01-01T00:00", NULL, &answer));
    OK(mg_answer_source(answer, &source));
    OK(mg_answer_setpoint(answer, "diesel", "on", &on));
    OK(mg_answer_setpoint(answer, "diesel", "limit_kw", &limit));
    EXPECT(isnan(limit));
    OK(mg_answer_setpoint(answer, "diesel", "mode", &limit));
    OK(mg_answer_array(answer, "diesel", "on", plan, 2, &count));
    OK(mg_answer_json(answer, NULL, 0, &count));
    EXPECT(source == MG_SOLVED && on == 1 && isnan(limit) && plan[1] == 1 && count > 100);

    OK(mg_controller_step(controller, "{\"time\": \"2026-01-01T01:00\", \"devices\": {\"diesel\": {\"available\": 0}}}", NULL, NULL, &answer));
    OK(mg_answer_source(answer, &source));
    EXPECT(source == MG_EMERGENCY_DISPATCH);

    OK(mg_controller_new(town(10, 20), NULL, "c_tests_state.json", &controller));
    REFUSED(mg_controller_step(controller, NULL, "2026-01-01T00:00", NULL, &answer), "2026-01-01T01:00");
}

static void *trigger_soon(void *cancel) {
    nanosleep(&(struct timespec){.tv_nsec = 50000000}, NULL);
    OK(mg_cancel_trigger(cancel));
    return NULL;
}

/* The solver finds no schedule for the whole fleet in minutes, so only the other thread can end this. */
static void cancelling(void) {
    mg_case *site;
    mg_cancel *cancel;
    mg_options *options = options_with("method", "milp");
    pthread_t other;
    OK(mg_options_set(options, "time-limit", "1e9"));
    OK(mg_case_example("fleet", &site));
    OK(mg_cancel_new(&cancel));
    EXPECT(pthread_create(&other, NULL, trigger_soon, cancel) == 0);
    EXPECT(isnan(cost_of(site, options, cancel, MG_NO_SCHEDULE)));
    pthread_join(other, NULL);
}

typedef struct { mg_case *site; const char *mistake; double cost; } job;

static void *work(void *argument) {
    job *own = argument;
    for (int round = 0; round < 20; round++) {
        mg_case *none;
        EXPECT(mg_case_example(own->mistake, &none) == MG_BAD_INPUT);
        EXPECT(cost_of(own->site, NULL, NULL, MG_OPTIMAL) == own->cost);
        EXPECT(strstr(mg_last_error(), own->mistake));
    }
    return NULL;
}

static void two_threads(void) {
    mg_case *site;
    pthread_t other;
    OK(mg_case_example("medium", &site));
    double cost = cost_of(site, NULL, NULL, MG_OPTIMAL);
    job first = {site, "alpha", cost}, second = {site, "omega", cost};
    EXPECT(pthread_create(&other, NULL, work, &second) == 0);
    work(&first);
    pthread_join(other, NULL);
}

int main(int count, char **arguments) {
#define RUN(test) if (count == 2 && strcmp(arguments[1], #test) == 0) return test(), 0
    RUN(solving);
    RUN(bad_arguments);
    RUN(buffers);
    RUN(control);
    RUN(cancelling);
    RUN(two_threads);
    return 2;
}
