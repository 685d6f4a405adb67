"""Share k districts among the parts of a graph that no edge joins, from what is known without a search."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from districting.bcp.graphs.cut_vertices import search_tree
from districting.bcp.graphs.fixed import district_range
from districting.bcp.graphs.graph import Graph
from districting.bcp.model.window import Window
from districting.bcp.parts.tuning import PARTS
from districting.bcp.proofs.bounds import Bound, bound_for, heaviest_at_least, tightest
from districting.errors import ConflictError

Ranges = list[tuple[int, int]]
"""The fewest and the most districts that each part may take."""


class Apportionment:
    def __init__(self, parts: Sequence[Graph], k: int) -> None:
        self.parts = parts
        self.k = k
        self.totals = [int(part.weights.sum()) for part in parts]
        self.ranges: Ranges = [district_range(part) for part in parts]
        self.bound_at = cache(lambda part, count: bound_for(parts[part], count))
        self._tree = cache(lambda part: search_tree(parts[part]))
        self._check()
        spare = sum(most for _, most in self.ranges) - k  # a part must take what the others cannot
        self.ranges = [(max(fewest, most - spare), most) for fewest, most in self.ranges]

    def preferred(self, tolerated: Window | None) -> list[int]:
        """The current shares if they fit the tolerance, or else those that promise the heaviest lightest district."""
        if len(self.parts) == 1:
            return [self.k]
        if tolerated is not None and sum(current := _current_counts(self.parts)) == self.k:
            ranges = self._ranges_within(tolerated)
            if all(fewest <= count <= most for count, (fewest, most) in zip(current, ranges, strict=True)):
                return current
        lightest = self.best_lightest(lambda part, count: self.bound_at(part, count).value)
        return self._share_out(
            lambda part, count: (self.bound_at(part, count + 1).value >= lightest, self.totals[part] / count)
        )

    def best_lightest(self, bound: Callable[[int, int], int]) -> int:
        """A bound on the lightest district of every share-out, from bounds that fall as a part's count rises."""
        counts = self._share_out(lambda part, count: (bound(part, count + 1),))
        return min(bound(part, count) for part, count in enumerate(counts))

    def bound(self, counts: list[int], known: dict[tuple[int, int], Bound]) -> Bound:
        """A bound for every share-out, given the `known` bounds of some parts at some counts, `counts` among them."""
        own = tightest(*(known[case] for case in enumerate(counts)))
        if len(counts) == 1:
            return own

        def bound(part: int, count: int) -> int:  # more districts are never heavier
            fewer = (found.value for (other, at), found in known.items() if other == part and at <= count)
            return min([self.bound_at(part, count).value, *fewer])

        if (best := self.best_lightest(bound)) != own.value:
            return Bound(best, "the best way to share the districts among the separate parts")
        return Bound(own.value, f"{own.proof}, in the separate part with the lightest districts")

    def fitting(
        self, window: Window, near: list[int], fits: Callable[[int, int], bool] = lambda part, count: True
    ) -> tuple[list[int] | None, bool]:
        """Counts `near` these at which each part `fits` the window, if any; and whether all were considered."""
        waiting = [self._ranges_within(window)]
        suspect = 0
        for _ in range(PARTS.most_share_outs):
            if not waiting:
                break
            if (counts := self._nearest(near, ranges := waiting.pop())) is None:
                continue
            # Bounds are cheaper than a search, and the part that failed last is the likeliest to fail again.
            cases = sorted(enumerate(counts), key=lambda case: case[0] != suspect)
            unfit = next((case for case in cases if self.bound_at(*case).value < window.low), None)
            if (failed := unfit or next((case for case in cases if not fits(*case)), None)) is None:
                return counts, True
            suspect, count = failed
            fewest, most = ranges[suspect]
            for narrower in [(fewest, count - 1)] if unfit else [(count + 1, most), (fewest, count - 1)]:
                waiting.append([*ranges[:suspect], narrower, *ranges[suspect + 1 :]])
        return None, not waiting

    def _ranges_within(self, window: Window) -> Ranges:
        ranges = []
        for index, (part, total, (fewest, most)) in enumerate(zip(self.parts, self.totals, self.ranges, strict=True)):
            least_heaviest = heaviest_at_least(part, self._tree(index), window.low)
            most = 0 if least_heaviest > window.high else min(most, total // window.low if window.low else most)
            ranges.append((max(fewest, -(-total // max(1, window.high))), most))
        return ranges

    def _nearest(self, near: list[int], ranges: Ranges) -> list[int] | None:
        """Each missing district goes to the part with the heaviest, and each extra one leaves where it hurts least."""
        fewest, most = np.transpose(ranges)
        totals = np.array(self.totals)
        if (fewest > most).any() or not fewest.sum() <= self.k <= most.sum():
            return None
        counts = np.clip(near, fewest, most)
        while counts.sum() < self.k:
            counts[np.where(counts < most, totals / counts, -1).argmax()] += 1
        while counts.sum() > self.k:
            counts[np.where(counts > fewest, totals / np.maximum(counts - 1, 1), np.inf).argmin()] -= 1
        return counts.tolist()

    def _share_out(self, claim: Callable[[int, int], tuple[float, ...]]) -> list[int]:
        """Each further district goes to the part with the strongest claim at its present count."""
        counts = [fewest for fewest, _ in self.ranges]
        claim = cache(claim)
        for _ in range(self.k - sum(counts)):
            growable = (part for part, count in enumerate(counts) if count < self.ranges[part][1])
            counts[max(growable, key=lambda part: claim(part, counts[part]))] += 1
        return counts

    def _check(self) -> None:
        capacities = [most for _, most in self.ranges]
        if len(capacities) > self.k:
            raise ConflictError(
                f"The units form {len(capacities)} separate parts, and each needs a district of its own, "
                f"but k is {self.k}. Raise k, or remove a barrier or a division."
            )
        if 0 in capacities:
            raise ConflictError(
                "A separate part of the area has no station. Add one there, or remove what cuts it off."
            )
        if sum(capacities) < self.k:
            raise ConflictError(
                f"The stations and the areas kept whole allow at most {sum(capacities)} districts, "
                f"but k is {self.k}. Lower k, add stations, or keep fewer areas whole."
            )


def _current_counts(parts: Sequence[Graph]) -> list[int]:
    """How many of the current districts lie mostly in each part."""
    count = max(int(part.current.max()) for part in parts) + 2
    shares = np.array([np.bincount(part.current + 1, part.move_costs + 1, count)[1:] for part in parts])
    return np.bincount(shares.argmax(axis=0)[shares.any(axis=0)], minlength=len(parts)).tolist()
