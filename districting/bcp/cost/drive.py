"""The drive to each district's workload, from its stations or else from the site that serves it best."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import dijkstra

from districting._arrays import Floats, Ints
from districting.bcp.graphs.graph import Graph, Term
from districting.bcp.graphs.guides import Pulls
from districting.bcp.model.stop import Stop


class SiteTuning(NamedTuple):
    """Which drives are worked out and kept."""

    sites_per_district: int = 16
    all_pairs: int = 1_000_000
    """Up to this many pairs of a site and a vertex, no drive is left out."""
    sampled_sites: int = 32
    """For a first look at how long a district's drives are."""
    horizon: float = 2.5
    """In a typical district's longest drives."""
    times_at_once: int = 4_000_000
    """The most drives to hold in memory before the far ones are dropped."""


SITES = SiteTuning()


@dataclass(frozen=True, eq=False)
class Drive(Term, Pulls):
    """Any drive beyond a horizon counts as equally long, so that only the near pairs need be stored."""

    sites: Ints
    """The vertex of each site. A site serves only the district that holds it."""
    savings: csr_array
    """For each site (a row) and vertex, how much less the drives to it cost than drives to the horizon would."""
    from_stations: bool
    """Whether each vertex is served by the nearest site in its district, rather than all of them by one."""
    gains_rarely = True

    @classmethod
    def of(
        cls, roads: csr_array, nodes: Ints, weights: Ints, k: int, stations: Ints | None, price: float, stop: Stop
    ) -> "Drive":
        """`price` is what a typical district's drives cost."""
        demand = weights + max(weights.mean(), 1) / 100  # ground with no workload should still be near its district
        by_demand = np.argsort(np.random.default_rng(0).exponential(size=len(nodes)) / demand)
        radii, typical = _district_drives(
            dijkstra(roads, indices=nodes[by_demand[: SITES.sampled_sites]])[:, nodes], demand, k
        )
        sites = (
            by_demand[: max(SITES.sites_per_district * k, SITES.all_pairs // len(nodes))]
            if stations is None
            else stations
        )
        horizon = max(SITES.horizon * np.median(radii), radii.max())
        if stations is not None or len(sites) * len(nodes) <= SITES.all_pairs:
            horizon *= np.sqrt(k)  # across the whole area
        prices = demand * (price * k / demand.sum() / typical)
        rows: list[csr_array] = []
        for some in np.array_split(sites, min(len(sites), 1 + len(sites) * roads.shape[0] // SITES.times_at_once)):
            if rows and stop.due:
                break
            minutes = dijkstra(roads, indices=nodes[some], limit=horizon)[:, nodes]
            rows.append(csr_array(np.maximum(horizon - minutes, 0) * prices))
        savings = vstack(rows, format="csr")
        return cls(sites[: savings.shape[0]], savings, stations is not None)

    def merged(self, clusters: Ints, n: int) -> Self:
        kept = np.flatnonzero(clusters[self.sites] >= 0)
        inside = clusters >= 0
        starts = np.concatenate([[0], np.cumsum(inside)])
        members = csr_array((np.ones(starts[-1]), clusters[inside], starts), shape=(len(clusters), n))
        savings = self.savings if len(kept) == len(self.sites) else self.savings[kept]
        return replace(self, sites=clusters[self.sites[kept]], savings=savings @ members)

    def cost(self, graph: Graph, labels: Ints) -> int:
        """What the drives cost, less what they would if each were to the horizon. It is never above 0."""
        if self.from_stations:
            best = np.zeros(len(labels))
            np.maximum.at(best, self.savings.indices, self._own_savings(labels))
        else:
            best = np.zeros(labels.max() + 1)
            np.maximum.at(best, labels[self.sites], self._site_savings(labels))
        return -int(best.sum())

    @property
    def guide(self) -> Pulls:
        return self

    @property
    def work(self) -> int:
        return self.savings.nnz // 2

    def pulls(self, labels: Ints, k: int) -> NDArray[np.float32]:
        """What each district (a row) would save on each vertex, from where it is served now."""
        owners = labels[self.sites]
        serving = np.arange(len(self.sites))
        if not self.from_stations:
            best_first = np.argsort(-self._site_savings(labels), kind="stable")
            serving = best_first[np.unique(owners[best_first], return_index=True)[1]]
        pulls = np.zeros((k, len(labels)), dtype=np.float32)
        starts = self.savings.indptr
        for site in serving:
            entries = slice(starts[site], starts[site + 1])
            row = pulls[owners[site]]
            reached = self.savings.indices[entries]
            row[reached] = np.maximum(row[reached], self.savings.data[entries])
        return pulls

    @cached_property
    def _site_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self.sites)), np.diff(self.savings.indptr))

    def _own_savings(self, labels: Ints) -> Floats:
        own: Floats = self.savings.data * (labels[self.savings.indices] == labels[self.sites][self._site_of_entry])
        return own

    def _site_savings(self, labels: Ints) -> Floats:
        return np.bincount(self._site_of_entry, self._own_savings(labels), len(self.sites)).astype(np.float64)


def _district_drives(minutes: Floats, demand: Floats, k: int) -> tuple[Floats, float]:
    """For round districts about some sites (the rows): each one's longest drive, and the mean drive of them all."""
    order = np.argsort(minutes, axis=1)
    minutes = np.take_along_axis(minutes, order, axis=1)
    served = demand[order]
    within = (served.cumsum(axis=1) - served <= demand.sum() / k) & np.isfinite(minutes)
    within[:, 1:2] = np.isfinite(minutes[:, 1:2])  # a hot spot has a neighbour too
    minutes = np.where(within, minutes, 0) + 1e-6
    return minutes.max(axis=1), float(np.average(minutes, weights=served * within))
