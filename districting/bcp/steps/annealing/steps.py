"""The steps that anneal. They work on any problem."""

from districting.bcp.parts.part import Part
from districting.bcp.steps.annealing.simplified import Simplified
from districting.bcp.steps.step import Context, Result


class Drawing:
    """A first plan. It is made whatever the work and the time, since there must be one."""

    def supports(self, part: Part) -> bool:
        return not part.has_plan

    def run(self, part: Part, work: int, context: Context) -> Result:
        simplified = Simplified.of(part)
        search = simplified.search(context)
        search.draw(work)
        return simplified.result(search)


class Balancing:
    """Redraw groups around the districts that are furthest from their weight."""

    def supports(self, part: Part) -> bool:
        return True

    def run(self, part: Part, work: int, context: Context) -> Result:
        simplified = Simplified.of(part)
        search = simplified.search(context)
        search.balance(work)
        return simplified.result(search, still_gaining=search.work >= work)


class Compacting:
    """Redraw groups all over the plan, for a lower cost at no loss of balance."""

    def supports(self, part: Part) -> bool:
        return True

    def run(self, part: Part, work: int, context: Context) -> Result:
        simplified = Simplified.of(part)
        search = simplified.search(context)
        search.compact(work)
        return simplified.result(search)
