#include <microgrid.h>
#include <stdio.h>
#include <stdlib.h>

static const char *json =
    "{\"step_minutes\": 60, \"horizon_steps\": 4,"
    " \"generators\": [{\"name\": \"diesel\", \"p_min_kw\": 20, \"p_max_kw\": 100, \"cost_per_kwh\": 0.3, \"cost_per_hour\": 4}],"
    " \"storage\": [{\"name\": \"battery\", \"charge_kw\": 40, \"discharge_kw\": 40, \"e_max_kwh\": 80, \"e_initial_kwh\": 10, \"end_value_per_kwh\": 0.2}],"
    " \"renewables\": [{\"name\": \"solar\", \"p_kw\": {\"series\": \"sun\"}}],"
    " \"loads\": [{\"name\": \"village\", \"p_kw\": [60, 50, 50, 50]}]}";

static void check(mg_code code) {
    if (code != MG_OK) {
        fprintf(stderr, "%s\n", mg_last_error());
        exit(1);
    }
}

int main(void) {
    mg_case *site;
    double sun[] = {0, 70, 90, 10};
    check(mg_case_parse(json, NULL, &site));
    check(mg_case_set_series(site, "sun", "2026-06-01T08:00", 60, sun, 4));

    /* One horizon. */
    mg_result *result;
    double cost, kw[4];
    size_t steps;
    check(mg_solve(site, NULL, NULL, &result));
    check(mg_result_number(result, "objective", &cost));
    check(mg_result_array(result, "diesel", "p_kw", kw, 4, &steps));
    printf("cost %.2f\ndiesel kW: %.0f %.0f %.0f %.0f\n", cost, kw[0], kw[1], kw[2], kw[3]);

    /* One live control step. */
    mg_controller *controller;
    mg_answer *answer;
    check(mg_controller_new(site, NULL, NULL, &controller));
    check(mg_controller_step(controller, "{\"devices\": {\"battery\": {\"e_kwh\": 10}}}", "2026-06-01T08:00", NULL, &answer));
    check(mg_answer_setpoint(answer, "diesel", "p_kw", &kw[0]));
    printf("now: %.0f kW\n", kw[0]);

    mg_free(answer);
    mg_free(controller);
    mg_free(result);
    mg_free(site);
    return 0;
}
