/* What .ci/release does with the installed C library. It prints the objective of the case that it is given. */
#include <microgrid.h>
#include <stdio.h>

int main(int count, char **arguments) {
    mg_case *site;
    mg_result *result;
    double objective;
    if (count != 2 || mg_case_load(arguments[1], &site) != MG_OK || mg_solve(site, NULL, NULL, &result) != MG_OK ||
        mg_result_number(result, "objective", &objective) != MG_OK) {
        fprintf(stderr, "%s\n", mg_last_error());
        return 1;
    }
    printf("%.17g\n", objective);
    return 0;
}
