/* The C interface: a distribution, a signed f, and batches of either.
 *
 * Options and results go by name, so a program that is linked with libunlaplace_c keeps working
 * with later releases. Names, units and layouts are those of the C++ headers beside this one.
 *
 * A call that returns an int returns UNLAPLACE_OK or an error, and never throws. On an error, the
 * handle that it would have made is NULL. A call copies what it keeps of its arguments, so handles
 * may be destroyed in any order. Threads may share a plan or a result. */
#pragma once

#include <stddef.h>
#include <unlaplace/version.h>

#if !defined(_WIN32)
#define UNLAPLACE_C_API __attribute__((visibility("default")))
#elif defined(UNLAPLACE_STATIC)
#define UNLAPLACE_C_API
#elif defined(UNLAPLACE_BUILDING)
#define UNLAPLACE_C_API __declspec(dllexport)
#else
#define UNLAPLACE_C_API __declspec(dllimport)
#endif

#ifdef __cplusplus
extern "C" {
#endif

enum {
  UNLAPLACE_OK = 0,
  UNLAPLACE_BAD_ARGUMENT = 1, /* or a signal that cannot be solved */
  UNLAPLACE_TOO_LARGE = 2,    /* for memory, or for a limit of the library */
  UNLAPLACE_CANCELLED = 3,    /* by the progress function */
  UNLAPLACE_FAILED = 4        /* the solver did not converge, or anything else */
};

typedef struct unlaplace_options unlaplace_options;
typedef struct unlaplace_plan unlaplace_plan;
typedef struct unlaplace_result unlaplace_result;

/* It gets the share that is done, and returns 0 to stop the call. See progress.hpp. */
typedef int (*unlaplace_progress)(double done, void* context);

/* That of the library that is loaded, such as "0.4.0". */
UNLAPLACE_C_API const char* unlaplace_version(void);
/* The cause of this thread's last error, in UTF-8. The next error overwrites it. */
UNLAPLACE_C_API const char* unlaplace_last_error(void);

/* Options. A name that is unknown is an error here, and one of the other task is an error when
 * the plan is made. A flag is a number, which is 0 for no. Of `noise` and `covariance`, the one
 * that was set last counts.
 *
 *             both tasks      a distribution                            invert
 *   text      method, noise   kernel
 *   number    noise, workers  offset, skip, origin, duration, period,   nonneg, shift, beta,
 *                             afterpulse_time, t1, modulus,             mollifier
 *                             control_angle
 *   array     noise,          tau, response, matrix, window             t
 *             covariance
 *
 * A text is spelt as in Python, such as "auto", "poisson" or "cpmg". `workers` is the number of
 * threads for a batch, and by default 0 for all cores. */
UNLAPLACE_C_API int unlaplace_options_create(unlaplace_options** options);
UNLAPLACE_C_API int unlaplace_options_set_text(unlaplace_options* options, const char* name,
                                               const char* text);
UNLAPLACE_C_API int unlaplace_options_set_number(unlaplace_options* options, const char* name,
                                                 double value);
UNLAPLACE_C_API int unlaplace_options_set_array(unlaplace_options* options, const char* name,
                                                const double* values, size_t count);
/* Each call of a plan with these options then calls `progress`, unless that is NULL. `context` must
 * outlive the plan. */
UNLAPLACE_C_API int unlaplace_options_set_progress(unlaplace_options* options,
                                                   unlaplace_progress progress, void* context);

/* Plans, for signals at these `count` times or values of s. `options` may be NULL. */
UNLAPLACE_C_API int unlaplace_plan_distribution(const double* time, size_t count,
                                                const unlaplace_options* options,
                                                unlaplace_plan** plan);
UNLAPLACE_C_API int unlaplace_plan_invert(const double* s, size_t count,
                                          const unlaplace_options* options, unlaplace_plan** plan);
/* A new plan for distributions, with the prior and the noise that it learns from these signals.
 * They are laid out as for `unlaplace_solve_batch`. See `Plan::pooled`. */
UNLAPLACE_C_API int unlaplace_plan_pool(const unlaplace_plan* plan, const double* signals,
                                        size_t count, size_t stride, unlaplace_plan** pooled);
/* Copies its bins, or its times t, as `unlaplace_result_get` copies a quantity. */
UNLAPLACE_C_API int unlaplace_plan_grid(const unlaplace_plan* plan, double* values, size_t capacity,
                                        size_t* size);
/* How many values a batch writes for each signal, for these names with commas between them. */
UNLAPLACE_C_API int unlaplace_plan_size(const unlaplace_plan* plan, const char* names,
                                        size_t* size);

/* One signal of `samples` values. */
UNLAPLACE_C_API int unlaplace_solve(const unlaplace_plan* plan, const double* signal,
                                    size_t samples, unlaplace_result** result);
/* Signal i of `count` starts at signals[i * stride]. The values of its `names`, such as
 * "log_mean,log_mean_interval,status", go one after another from outputs[i * output_stride] on. A
 * stride counts doubles, and is 0 for rows without gaps. A signal that cannot be solved is no
 * error: it has NaN, and its "status" says why.
 *
 * Unless `summary` is NULL, it gets a result that has each code's warning once. Its quantities are
 * "warnings", and for each of those, "warning_count" and "warning_first". See `BatchWarning`. */
UNLAPLACE_C_API int unlaplace_solve_batch(const unlaplace_plan* plan, const double* signals,
                                          size_t count, size_t stride, const char* names,
                                          double* outputs, size_t output_stride,
                                          unlaplace_result** summary);

/* Copies a quantity, whose names are in quantity.hpp, into `values`. Unless `size` is NULL, it gets
 * their number. If `values` is NULL it does only that; otherwise too small a `capacity` is an
 * error. */
UNLAPLACE_C_API int unlaplace_result_get(const unlaplace_result* result, const char* name,
                                         double* values, size_t capacity, size_t* size);
/* The text "status" or "noise_model" with an `index` of 0, or the one of "warnings" or
 * "warning_codes" that has this index. It is NULL if there is none or for any other name, and lasts
 * as the result does.
 */
UNLAPLACE_C_API const char* unlaplace_result_text(const unlaplace_result* result, const char* name,
                                                  size_t index);

/* Each also takes NULL. */
UNLAPLACE_C_API void unlaplace_options_destroy(unlaplace_options* options);
UNLAPLACE_C_API void unlaplace_plan_destroy(unlaplace_plan* plan);
UNLAPLACE_C_API void unlaplace_result_destroy(unlaplace_result* result);

#ifdef __cplusplus
}
#endif
