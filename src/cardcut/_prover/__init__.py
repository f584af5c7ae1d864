"""Writing certificates, in a second pass with the best set known.

The engines search as they always do and record nothing. The prover then builds a proof of its own,
from the checker's view of the problem, and borrows two relaxations and the tree of `flows` from the
engines only to find good steps. The checker's exact estimate decides what each step achieves, so a
fault in an engine can cost a proof but cannot put a wrong step into it.
"""
