"""Tilting the LP's costs, so that more vertices can be fixed.

A vertex that is at 0 or 1 in the LP usually has many optimal reduced costs. A solver stops at the
first that it meets, which is near 0, and then the vertex cannot be fixed. So once the gap is
narrow, the solver's costs reward each such vertex for changing sides. To hold it where it is, the
multipliers must give it a true reduced cost of at least that reward.

A vertex that gives way would spoil the bound, so it loses most of its tilt. And all of it fades
with the gap. The bound is computed from the true costs, so it holds whatever the tilt is.
"""

import numpy as np

from cardcut._native.arrays import Array

MOST_TILT, TILT_PER_GAP, WIDEST_GAP = 0.5, 0.15, 30  # all in units of a typical cost
WHOLE = 0.03  # a vertex is at 0 or 1 if it is as near as this
# A vertex gets a part of the tilt, its firmness. That rises in a round at 0 or 1, and else shrinks.
FIRST_FIRMNESS, FIRMNESS_GAIN, FIRMNESS_KEPT = 0.3, 0.15, 0.3


def strength_at(gap: float) -> float:
    return min(MOST_TILT, TILT_PER_GAP * gap) if 0 < gap < WIDEST_GAP else 0.0


class Tilt:
    def __init__(self, size: int) -> None:
        self.strength, self._firmness = 0.0, np.full(size, FIRST_FIRMNESS)

    def next_round(self, x: Array, gap: float) -> Array:
        """What to add to each vertex's cost."""
        firmer = np.minimum(self._firmness + FIRMNESS_GAIN, 1)
        is_whole = np.minimum(x, 1 - x) < WHOLE
        self._firmness = np.where(is_whole, firmer, FIRMNESS_KEPT * self._firmness)
        self.strength = strength_at(gap)
        return self.strength * self._firmness * np.sign(0.5 - x)
