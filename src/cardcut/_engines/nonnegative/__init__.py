"""A semidefinite bound whose matrix has no negative entry. It leads on small dense subgraphs."""

NAME = "doubly-nonnegative"
