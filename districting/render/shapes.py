"""What the page and the terminal say of ragged districts."""

from districting._words import listing
from districting.plans.measures import Scorecard
from districting.plans.ragged import PHRASES
from districting.plans.report import Report

MOST_NAMED = 6


def faults(scorecard: Scorecard) -> list[tuple[int, str]]:
    """Each ragged district's place in the scorecard, and words such as "5 has an arm"."""
    return [(i, f"{row.name} {PHRASES[row.ragged]}") for i, row in enumerate(scorecard.districts) if row.ragged]


def remedy(report: Report) -> str:
    if report.units is None:
        return "To redraw them, give this layer to a plan as --current."
    if report.exact_balance:
        return "Give a --tolerance, to trade fine balance for shape, or redraw in the editor (districting edit)."
    return "Redraw in the editor (districting edit), or allow a wider tolerance."


def ragged_note(report: Report) -> str | None:
    found = [words for _, words in faults(report.scorecard)]
    return f"District {listing(found, most=MOST_NAMED)}. {remedy(report)}" if found else None
