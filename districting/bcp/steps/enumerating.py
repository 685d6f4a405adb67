"""Settle the balance of a small part by going through every plan."""

from dataclasses import dataclass

from districting._arrays import Ints
from districting.bcp.model.window import Window
from districting.bcp.parts.part import Part
from districting.bcp.proofs.bounds import Bound
from districting.bcp.proofs.enumeration import enumerate_within
from districting.bcp.steps.step import Context, Result


@dataclass(frozen=True)
class Enumerating:
    """First the lightest district, and then the heaviest."""

    heaviest_steps: int = 2_000_000
    """Nothing is claimed of the heaviest, so it gets only this many."""

    def supports(self, part: Part) -> bool:
        return part.tolerated is None

    def run(self, part: Part, work: int, context: Context) -> Result:
        def best_within(low: int, high: int, *, raise_lightest: bool, steps: int) -> tuple[Ints, bool]:
            found = enumerate_within(
                part.graph,
                part.k,
                Window(low, high),
                raise_lightest=raise_lightest,
                steps=steps,
                stop=context.stop.flag,
            )
            return labels if found.labels is None else found.labels, found.complete

        total = int(part.graph.weights.sum())
        labels = part.labels
        is_proven = part.proven
        if not is_proven:
            labels, is_proven = best_within(part.loads.min() + 1, total, raise_lightest=True, steps=work)
        lightest, heaviest = Window.around(part.loads_of(labels))
        if not is_proven and lightest < part.bound.value:
            return Result(labels)
        if heaviest > Window.even(total, part.k).high:
            labels, _ = best_within(lightest, heaviest - 1, raise_lightest=False, steps=self.heaviest_steps)
        return Result(labels, Bound(lightest, "exhaustive enumeration"), is_final=True)
