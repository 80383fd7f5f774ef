/* A distribution through the C interface. */
#include <math.h>
#include <stdio.h>
#include <unlaplace/unlaplace.h>

int main(void) {
  enum { count = 200 };
  double time[count], signal[count], log_mean, interval[2];
  for (int i = 0; i < count; ++i) {
    time[i] = 2 * (i + 1);
    signal[i] = 0.1 + exp(-time[i] / 50) + 2e-3 * (fmod(sqrt(2) * i * i, 1) - 0.5);
  }

  unlaplace_options* options = NULL;
  unlaplace_plan* plan = NULL;
  unlaplace_result* result = NULL;
  const int failed = unlaplace_options_create(&options) ||
                     unlaplace_options_set_number(options, "offset", 1) ||
                     unlaplace_plan_distribution(time, count, options, &plan) ||
                     unlaplace_solve(plan, signal, count, &result) ||
                     unlaplace_result_get(result, "log_mean", &log_mean, 1, NULL) ||
                     unlaplace_result_get(result, "log_mean_interval", interval, 2, NULL);
  if (failed) {
    fprintf(stderr, "%s\n", unlaplace_last_error());
  } else {
    printf("log-mean %.1f (%.1f to %.1f)\n", log_mean, interval[0], interval[1]);
    const char* warning;
    for (size_t k = 0; (warning = unlaplace_result_text(result, "warnings", k)); ++k)
      printf("warning: %s\n", warning);
  }
  unlaplace_result_destroy(result);
  unlaplace_plan_destroy(plan);
  unlaplace_options_destroy(options);
  return failed;
}
