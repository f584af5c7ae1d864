"""The tuning numbers that several modules share, or that tests turn down to reach rare paths.

Every other tuning number stands at the top of the module that uses it. None of them affects
correctness. An *effort* is an estimate of seconds that is computed from counts (see `run`).
"""

# Steps and threads. A compiled loop counts its work in *operations*: the small whole numbers that
# it adds to its counter say what each of its parts costs, in units of OPERATION_EFFORT.
OPERATION_EFFORT = 2e-9  # the effort of one simple pass through an inner loop
STEP_OPERATIONS = 500_000  # compiled code returns after about so many, to let the clock be read
THREADS_AFTER_EFFORT = 0.02  # a tree starts further threads only after this effort
THREAD_ROUND_SECONDS = 0.1  # threads work at most this long before they pause to share results
IDLE_SECONDS = 0.0002  # a thread without work sleeps this long before it asks again
PROGRESS_SECONDS = 0.1  # the least time between two reports of progress
MOST_THREADS = 256  # a request for more threads gets this many
READING_GRACE_SECONDS = 0.1  # reading may overrun by this, so that small files are always answered

# The pool of open nodes
HAND_BACK_EFFORT = 1.0  # a compiled search hands its node back in parts after this effort
MEMORY_CHECK_EFFORT = 0.05  # between two looks at the memory in use

# The shortlist, on which the tabu search and branch and bound begin
SHORTLIST_PER_K = 2  # it has this many vertices for each one to be chosen,
SHORTLIST_EXTRA = 16  # and this many more

# Tabu search
TABU_SWAPS_PER_K = 5  # the usual length of a search, for each vertex to be chosen
TABU_MOST_SWAPS = 20_000  # the cap on that length

# Branch and bound
QUICK_SEARCH_EFFORT = 0.001  # `auto` gives it this much alone, before the portfolio starts
BITSET_VERTICES = 4096  # cliques are sought among this many vertices, which takes 4 MB a thread

# Branch and cut: what a thread must get of one node to be worth its start
LP_ENTRIES_PER_THREAD = 20_000  # of the matrix
SEPARATION_EFFORT_PER_THREAD = 0.004

# Semidefinite bounds, and LP bounds that are too coarse
ENUMERATED_SETS = 50_000  # a node with at most so many sets (at least 1) tries them all instead

# Tree decomposition and the sweep
TABLE_BYTES = 3 << 29  # the memory for the tables; the rows of counts may take as much again
