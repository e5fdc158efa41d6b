/* A user's extension, which tests/test_lowlevel_callers.py builds as C and as C++. */
#define PY_SSIZE_T_CLEAN
#include "knapcore.h"

#include <math.h>

static PyObject *solve_either(PyObject *arguments, int real) {
    Py_buffer values, weights, counts;
    long long capacity;
    int64_t n, totals[3];
    double real_totals[3];
    int status;
    if (!PyArg_ParseTuple(arguments, "y*y*Lw*", &values, &weights, &capacity, &counts)) return NULL;
    n = values.len / 8;
    Py_BEGIN_ALLOW_THREADS
    if (real)
        status = knapcore_solve_real(n, (const double *)values.buf, (const int64_t *)weights.buf,
                                     NULL, capacity, INFINITY, (int64_t *)counts.buf, real_totals);
    else
        status = knapcore_solve(n, (const int64_t *)values.buf, (const int64_t *)weights.buf, NULL,
                                capacity, INFINITY, (int64_t *)counts.buf, totals);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&values);
    PyBuffer_Release(&weights);
    PyBuffer_Release(&counts);
    if (status < 0) return Py_BuildValue("iO", status, Py_None);
    if (real) return Py_BuildValue("id", status, real_totals[0]);
    return Py_BuildValue("iL", status, (long long)totals[0]);
}

static PyObject *solve(PyObject *self, PyObject *arguments) { return solve_either(arguments, 0); }

static PyObject *solve_real(PyObject *self, PyObject *arguments) {
    return solve_either(arguments, 1);
}

static PyMethodDef methods[] = {
    {"solve", solve, METH_VARARGS, NULL},
    {"solve_real", solve_real, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "from_c", NULL, -1, methods};

PyMODINIT_FUNC PyInit_from_c(void) {
    int64_t totals[3];
    PyObject *module;
    int too_early = knapcore_solve(0, NULL, NULL, NULL, 0, INFINITY, NULL, totals);
    if (knapcore_import() < 0) return NULL;
    module = PyModule_Create(&definition);
    if (module != NULL && PyModule_AddIntConstant(module, "TOO_EARLY", too_early) < 0)
        Py_CLEAR(module);
#ifdef Py_GIL_DISABLED
    if (module != NULL) PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
#endif
    return module;
}
