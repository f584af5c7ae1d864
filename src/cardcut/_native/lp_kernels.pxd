from cardcut._native.primitives cimport Long

cdef extern from "lp_kernels.h" nogil:
    void sliced_product(
        float* out, const float* vector, const Long* starts, const int* columns,
        const float* coefficients, Py_ssize_t slices,
    )
    void halpern_step(
        float* current, float* stepped, float* reflected, const float* anchor,
        const float* product, const float* constant, const float* step_size, const float* lower,
        float upper, float anchor_weight, Py_ssize_t length,
    )
    double sum_of_products(const float* a, const float* b, Py_ssize_t length)
    double sum_of_positive_parts(const float* a, const float* b, Py_ssize_t length)
    float clipped(float value)
    float clipped_product(
        const int* columns, const float* coefficients, Py_ssize_t length, const float* vector
    )
