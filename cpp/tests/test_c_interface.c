/* The C interface, from C. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unlaplace/unlaplace.h>

#define CHECK(condition)                                                                        \
  if (!(condition)) {                                                                           \
    fprintf(stderr, "%s:%d: %s; %s\n", __FILE__, __LINE__, #condition, unlaplace_last_error()); \
    exit(1);                                                                                    \
  }
#define OK(call) CHECK((call) == UNLAPLACE_OK)
#define REFUSED(call, words) \
  CHECK((call) == UNLAPLACE_BAD_ARGUMENT && strstr(unlaplace_last_error(), words))

enum { samples = 24, rows = 30, stride = samples + 3 };
static double x[samples], signals[rows][stride];

static double noise(void) {
  static unsigned state = 1;
  state = state * 1664525u + 1013904223u;
  return state / 4294967296.0 - 0.5;
}

static int go_on_unless(double done, void* stop) { return done >= 0 && !*(int*)stop; }

static void a_distribution_and_its_batches(void) {
  int stop = 0;
  unlaplace_options* options;
  unlaplace_plan *plan, *pooled;
  unlaplace_result *result, *summary;
  OK(unlaplace_options_create(&options));
  OK(unlaplace_options_set_text(options, "noise", "white"));
  OK(unlaplace_options_set_progress(options, go_on_unless, &stop));
  OK(unlaplace_plan_distribution(x, samples, options, &plan));
  unlaplace_options_destroy(options);

  double share, positions[2], outputs[rows][5];
  size_t size, bins;
  OK(unlaplace_solve(plan, signals[0], samples, &result));
  OK(unlaplace_result_get(result, "fraction_below_12.5", &share, 1, NULL));
  OK(unlaplace_result_get(result, "peak_position", positions, 2, &size));
  CHECK(fabs(share - 0.4) < 0.02 && size == 2 && fabs(positions[1] - 40) < 2);
  CHECK(!strcmp(unlaplace_result_text(result, "status", 0), "ok") &&
        !unlaplace_result_text(result, "warnings", 0));
  OK(unlaplace_plan_grid(plan, NULL, 0, &bins));
  REFUSED(unlaplace_result_get(result, "amplitude", positions, 2, &size), "capacity");
  CHECK(size == bins);
  REFUSED(unlaplace_result_get(result, "logmean", &share, 1, NULL), "no quantity");
  unlaplace_result_destroy(result);

  stop = 1;
  CHECK(unlaplace_solve(plan, signals[0], samples, &result) == UNLAPLACE_CANCELLED && !result);
  stop = 0;
  OK(unlaplace_solve_batch(plan, signals[0], 1, 0, "fraction_below_12.5", outputs[0], 0, NULL));
  CHECK(outputs[0][0] == share);

  const char* names = "status, log_mean_interval, pooled";
  OK(unlaplace_plan_pool(plan, signals[0], rows, stride, &pooled));
  unlaplace_plan_destroy(plan);
  OK(unlaplace_plan_size(pooled, names, &size));
  signals[7][3] = NAN;
  outputs[0][4] = -1;
  OK(unlaplace_solve_batch(pooled, signals[0], rows, stride, names, outputs[0], 5, &summary));
  CHECK(size == 4 && outputs[0][4] == -1 && outputs[7][0] == 3 && isnan(outputs[7][1]));
  CHECK(outputs[29][0] == 0 && outputs[29][1] > 14 && outputs[29][2] < 18 && outputs[29][3] == 1);
  OK(unlaplace_result_get(summary, "warning_first", &share, 1, NULL));
  CHECK(share == 7 && !strcmp(unlaplace_result_text(summary, "warning_codes", 0), "nan"));
  unlaplace_result_destroy(summary);
  REFUSED(unlaplace_solve(pooled, signals[7], samples, &result), "NaN");
  REFUSED(unlaplace_solve_batch(pooled, signals[0], rows, stride, names, outputs[0], 3, NULL),
          "output_stride");
  unlaplace_plan_destroy(pooled);
}

static void a_window(void) {
  const double window[] = {0, x[samples - 4]};
  double spoilt[samples], left_out[samples], total;
  for (int j = 0; j < samples; ++j) spoilt[j] = x[j] > window[1] ? NAN : signals[0][j];
  unlaplace_options* options;
  unlaplace_plan* plan;
  unlaplace_result* result;
  OK(unlaplace_options_create(&options));
  REFUSED(unlaplace_options_set_array(options, "window", window, 1), "two values");
  OK(unlaplace_options_set_array(options, "window", window, 2));
  OK(unlaplace_plan_distribution(x, samples, options, &plan));
  OK(unlaplace_solve(plan, spoilt, samples, &result));
  OK(unlaplace_result_get(result, "total", &total, 1, NULL));
  OK(unlaplace_result_get(result, "left_out", left_out, samples, NULL));
  CHECK(fabs(total - 1) < 0.03 && left_out[samples - 4] == 0 && left_out[samples - 3] == 1);
  unlaplace_result_destroy(result);
  unlaplace_plan_destroy(plan);
  unlaplace_options_destroy(options);
}

static void a_signed_function(void) {
  const double t[] = {0.05, 0.1};
  double g[samples], f[2];
  for (int j = 0; j < samples; ++j) g[j] = 1 / (10 + x[j]) + 1e-7 * noise();
  unlaplace_options* options;
  unlaplace_plan* plan;
  OK(unlaplace_options_create(&options));
  OK(unlaplace_options_set_array(options, "t", t, 2));
  OK(unlaplace_options_set_text(options, "method", "logtime"));
  REFUSED(unlaplace_plan_distribution(x, samples, options, &plan), "'t' belongs to the other");
  OK(unlaplace_plan_invert(x, samples, options, &plan));
  OK(unlaplace_solve_batch(plan, g, 1, 0, "f", f, 0, NULL));
  CHECK(fabs(f[1] - exp(-1)) < 0.01);
  REFUSED(unlaplace_options_set_text(options, "kernel", "cpgm"), "cpmg");
  REFUSED(unlaplace_options_set_number(options, "skip", 1.5), "whole");
  REFUSED(unlaplace_options_set_number(options, "ofset", 1), "no option");
  unlaplace_options_destroy(options);
  unlaplace_plan_destroy(plan);
  REFUSED(unlaplace_plan_invert(NULL, 5, NULL, &plan), "NULL");
  CHECK(!plan);
  unlaplace_plan_destroy(plan);
}

int main(void) {
  char version[32];
  sprintf(version, "%d.%d.", UNLAPLACE_VERSION_MAJOR, UNLAPLACE_VERSION_MINOR);
  CHECK(strstr(unlaplace_version(), version) == unlaplace_version());
  for (int j = 0; j < samples; ++j) {
    x[j] = pow(1.25, j + 1);
    for (int i = 0; i < rows; ++i)
      signals[i][j] = 0.4 * exp(-x[j] / 4) + 0.6 * exp(-x[j] / 40) + 3e-3 * noise();
  }
  a_distribution_and_its_batches();
  a_window();
  a_signed_function();
  return 0;
}
