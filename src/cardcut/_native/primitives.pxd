# The types and C primitives that compiled modules share.
# Arrays are memory views, so that a checked build tests every index.

ctypedef long long Long
ctypedef unsigned long long Word

ctypedef int[::1] Ints
ctypedef long long[::1] Longs
ctypedef long long[:] Pairs  # with a stride of 0 where all are equal
ctypedef unsigned long long[::1] Words
ctypedef float[::1] Floats
ctypedef double[::1] Doubles
ctypedef unsigned char[::1] Flags
ctypedef const unsigned char[::1] Text

ctypedef fused Score:
    long long
    double

ctypedef fused Whole:
    short
    int
    long long

cdef extern from "primitives.h" nogil:
    Word next_random(Word* state)
    int random_below(Word* state, int limit)
    double random_unit(Word* state)
    int lowest_bit(Word word)
    void prefetch(const void* address)
