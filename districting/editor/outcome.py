"""What the Save dialog says of the plan that it has written."""

from districting._words import count
from districting.pipeline.results import Assignment
from districting.render import figures, response_words


def saved_lines(saved: Assignment) -> list[str]:
    """The saved plan's own measures. Each comparison says what it is with."""
    assert saved.report is not None
    card = saved.report.scorecard
    comparison = saved.report.comparison
    furthest = figures.percent(card.workload.largest_deviation)
    lines = [f"{count(len(card.districts), 'district')}, the furthest {furthest} from the mean."]
    if not comparison:
        return lines
    against = "Against today's districts" if comparison.label == "Today" else "Against the plan before your edits"
    work = figures.percent(comparison.workload_moved)
    area = figures.percent(comparison.area_moved)
    lines.append(f"{against}, {work} of the workload and {area} of the area change hands.")
    if (response := saved.report.response) and response.current:
        means = (outcome.overall.mean_min for outcome in (response.proposed, response.current))
        now, then = ("endless" if minutes is None else f"{minutes:.1f} minutes" for minutes in means)
        mean = f"Modelled mean response: {now}, against {then} {response.earlier}."
        lines.append(f"{mean} {response_words.headline(response)}. {response_words.slower(response)}".strip())
    return lines
