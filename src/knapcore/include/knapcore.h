/* knapcore for C and C++ extensions. knapcore.get_include() gives the folder of this file.
 *
 * Nothing is linked. In each source file that solves, call knapcore_import() once with the GIL,
 * as when your module loads. After that any thread may solve, with or without the GIL. */
#ifndef KNAPCORE_H
#define KNAPCORE_H

#include <Python.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A later version only adds to the end of KnapcoreApi, so an extension needs no rebuild for it. */
#define KNAPCORE_API_VERSION 1
#define KNAPCORE_CAPSULE_NAME "knapcore.lowlevel._C_API"

/* From zero up, the counts fit and the totals hold. Below zero, nothing was written. */
enum {
    KNAPCORE_OPTIMAL = 0,
    KNAPCORE_TIME_LIMIT = 1,
    KNAPCORE_MEMORY_LIMIT = 2,
    KNAPCORE_PRECISION_LIMIT = 3, /* real values: 64 bits could not prove the tolerance */
    KNAPCORE_BAD_INPUT = -1,
    KNAPCORE_UNBOUNDED = -2,
    KNAPCORE_TOO_LARGE = -3,      /* the value can overflow */
    KNAPCORE_NO_MEMORY = -4,
    KNAPCORE_NOT_IMPORTED = -5    /* this source file has not called knapcore_import() */
};

typedef struct {
    int version;
    int (*solve)(int64_t, const int64_t *, const int64_t *, const int64_t *, int64_t, double,
                 int64_t *, int64_t *);
    int (*solve_real)(int64_t, const double *, const int64_t *, const int64_t *, int64_t, double,
                      int64_t *, double *);
} KnapcoreApi;

static const KnapcoreApi *knapcore_api = NULL;

/* Returns 0, or -1 with a Python exception set. */
static inline int knapcore_import(void) {
    const KnapcoreApi *api;
    PyObject *module = PyImport_ImportModule("knapcore.lowlevel");
    if (module == NULL) return -1;
    api = (const KnapcoreApi *)PyCapsule_Import(KNAPCORE_CAPSULE_NAME, 0);
    Py_DECREF(module);
    if (api == NULL) return -1;
    if (api->version < KNAPCORE_API_VERSION) {
        PyErr_Format(PyExc_ImportError,
                     "this module was built for version %d of knapcore's C interface, but the "
                     "installed knapcore has version %d: upgrade knapcore",
                     KNAPCORE_API_VERSION, api->version);
        return -1;
    }
    knapcore_api = api;
    return 0;
}

/* Maximises the sum of values[i] * counts[i], with a total weight of at most the capacity.
 *
 * values      n numbers of any sign
 * weights     n numbers that are not negative, as the capacity is not
 * copies      n numbers, of which INT64_MAX is unlimited; or NULL for one of each
 * time_limit  in seconds; INFINITY is none
 * counts      receives n numbers
 * totals      receives three: the value, the weight, and a bound that no solution passes */
static inline int knapcore_solve(int64_t n, const int64_t *values, const int64_t *weights,
                                 const int64_t *copies, int64_t capacity, double time_limit,
                                 int64_t *counts, int64_t *totals) {
    if (knapcore_api == NULL) return KNAPCORE_NOT_IMPORTED;
    return knapcore_api->solve(n, values, weights, copies, capacity, time_limit, counts, totals);
}

/* The same for finite real values. KNAPCORE_OPTIMAL then says: bound - value <= 1e-9 * value. */
static inline int knapcore_solve_real(int64_t n, const double *values, const int64_t *weights,
                                      const int64_t *copies, int64_t capacity, double time_limit,
                                      int64_t *counts, double *totals) {
    if (knapcore_api == NULL) return KNAPCORE_NOT_IMPORTED;
    return knapcore_api->solve_real(n, values, weights, copies, capacity, time_limit, counts,
                                    totals);
}

#ifdef __cplusplus
}
#endif

#endif
