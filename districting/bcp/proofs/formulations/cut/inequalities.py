"""The cut formulation's families of inequalities, found from a point x[class, vertex]. Nothing here needs SCIP."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from districting._arrays import Bools, Floats, Ints
from districting.bcp.model.families import CutFamilies
from districting.bcp.model.instance import Instance
from districting.bcp.proofs.formulations.cut.covers import lifted_cover
from districting.bcp.proofs.formulations.cut.cross import Faces, violated_crosses
from districting.bcp.proofs.formulations.cut.lifting import Lifting
from districting.bcp.proofs.formulations.cut.propagation import is_connected, unreachable
from districting.bcp.proofs.formulations.cut.separators import split_network, violated_separators

# Weaker cuts cost more in the LP than they save in nodes.
MIN_VIOLATION = 0.05
_MAX_SEPARATORS = 20  # for one class at one point


class Inequality(NamedTuple):
    """`coefficients . x.flat[variables] <= limit`"""

    family: str
    variables: list[int]
    coefficients: list[int]
    limit: int
    lifted: bool = False


class Separation:
    """Classes are numbered from the lightest, and only those that weigh `least` or more are of interest."""

    def __init__(
        self, instance: Instance, k: int, families: CutFamilies, *, faces: Faces | None = None, least: int = 0
    ) -> None:
        self.weights, self.families, self.faces, self.least = instance.weights, families, faces, least
        self.graph = instance.neighbours
        self.network = split_network(instance)
        self.lifting = Lifting(instance)
        # The i classes before class i weigh at least `least`, and those after it are no lighter than it.
        self.capacities = [max(0, instance.total_weight - i * least) // (k - i) for i in range(k)]

    def is_feasible(self, members: Bools) -> bool:
        return all(is_connected(*self.graph, row) for row in members)

    def at_integer_point(self, members: Bools) -> Iterator[Inequality]:
        """At least one violated inequality, unless every class is connected."""
        x = members.astype(np.float64)
        yield from self._separators(x, "integer")
        yield from self._crosses(x)

    def at_fractional_point(self, x: Floats) -> Iterator[Inequality]:
        if self.families.fractional:
            yield from self._separators(x, "fractional")
        yield from self._crosses(x)
        if self.families.covers:
            yield from self._covers(x)

    def barred(self, fixed: Bools, allowed: Bools) -> Bools:
        """The allowed variables that must be 0. If a fixed one is among them, the node has no solution."""
        rows = zip(fixed, allowed, strict=True)
        return np.array([unreachable(*self.graph, self.weights, self.least, *row) for row in rows])

    def _separators(self, x: Floats, family: str) -> Iterator[Inequality]:
        for i, capacity in enumerate(self.capacities):
            for u, v, whole in violated_separators(*self.graph, self.network, x[i], MIN_VIOLATION, _MAX_SEPARATORS):
                kept = self.lifting.usable(whole, u, v, capacity) if self.families.lifting else whole
                variables = self._variables(i, [u, v, *kept.tolist()])
                yield Inequality(family, variables, [1, 1] + [-1] * len(kept), 1, len(kept) < len(whole))

    def _crosses(self, x: Floats) -> Iterator[Inequality]:
        if self.faces is not None:
            for variables in violated_crosses(self.faces, x, MIN_VIOLATION):
                yield Inequality("cross", variables.tolist(), [1, 1, 1, 1], 3)

    def _covers(self, x: Floats) -> Iterator[Inequality]:
        for i, capacity in enumerate(self.capacities):
            coefficients, limit = lifted_cover(self.weights, capacity, x[i])
            if coefficients @ x[i] > limit + MIN_VIOLATION:
                support: Ints = np.flatnonzero(coefficients)
                yield Inequality("covers", self._variables(i, support.tolist()), coefficients[support].tolist(), limit)

    def _variables(self, i: int, vertices: list[int]) -> list[int]:
        offset = i * len(self.weights)
        return [offset + v for v in vertices]
