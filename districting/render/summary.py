"""The words and headline figures above a report's table."""

from collections.abc import Callable, Sequence
from statistics import fmean

from districting._words import count
from districting.plans.dates import Dates
from districting.plans.measures import Scorecard, Spread
from districting.plans.report import Report
from districting.render import figures
from districting.render.views import counts_differ, workload_name

FigureRow = tuple[str, list[str]]


def subtitle(report: Report) -> list[str]:
    districts = report.scorecard.districts
    lines = [count(len(districts), "district") + (f" built from {report.units}." if report.units else ".")]
    if districts[0].incidents is not None:
        incidents = count(sum(district.incidents or 0 for district in districts), "incident")
        details = (
            _period(report.scene.dates) if report.scene.dates else None,
            report.scene.weighted_by and f"weighted by {report.scene.weighted_by}",
        )
        lines.append(", ".join(filter(None, (incidents, *details))) + ".")
    return lines


def finding(report: Report) -> tuple[str, str]:
    """A headline and its explanation: the solver's claim, or for an evaluation how uneven the districts are."""
    card = report.scorecard
    if report.claim:
        caveat = ""
        if card.counted and card.counted.largest_deviation > card.workload.largest_deviation + 0.0005:
            raw = "Raw weights" if report.scene.weighted_by else "Raw counts"
            caveat = f" {raw} inside the polygons are less even: {_range(card.counted)}."
        return report.claim.headline, report.claim.explanation + caveat
    busiest = max(card.districts, key=lambda district: district.workload)
    quietest = min(card.districts, key=lambda district: district.workload)
    how = "Nothing is proven about this plan." if report.units else "Incidents are counted inside each polygon."
    if busiest.workload == quietest.workload:
        return "Every district has the same workload", how
    ratio = busiest.workload / quietest.workload if quietest.workload else None
    if ratio is None:
        headline = (
            f"No workload at all in {count(sum(not district.workload for district in card.districts), 'district')}"
        )
    elif ratio >= 2:
        headline = f"The busiest district has {ratio:,.1f} times the workload of the quietest"
    else:
        headline = f"The busiest district has {figures.percent(ratio - 1)} more workload than the quietest"
    return headline, (
        f"{workload_name(report)}: {_range(card.workload)}, least in district {quietest.name} and most in district "
        f"{busiest.name}. {how}"
    )


def chance_note(report: Report) -> str | None:
    if not report.chance or len(report.names) < 2:
        return None
    note = (
        f"Chance alone moves a district's workload by about ±{figures.percent(report.chance)} from one such period "
        "to the next."
    )
    if report.suggested_tolerance:
        note += f" Finer balance will not last: --tolerance {report.suggested_tolerance} trades it for better shapes."
    return note


def key_figures(report: Report) -> list[tuple[str, str]]:
    spread = report.scorecard.workload
    furthest = figures.percent(spread.largest_deviation)
    if report.comparison:
        before = figures.percent(report.comparison.current.workload.largest_deviation)
        return [
            (furthest, f"furthest from the mean, against {before} {report.comparison.label.lower()}"),
            (figures.percent(report.comparison.workload_moved), "of the workload changes hands"),
            (figures.percent(report.comparison.area_moved), "of the area changes hands"),
        ]
    later = report.scorecard.holdout
    return [
        (figures.amount(spread.mean), f"{report.measure} a district, on average"),
        (furthest, "furthest that any is from the mean"),
        (_cv(later), "coefficient of variation on later incidents")
        if later
        else (f"{report.scorecard.compactness:.2f}", "mean compactness; a square has 0.79"),
    ]


def figure_groups(report: Report, cards: Sequence[Scorecard]) -> list[tuple[str, list[FigureRow]]]:
    """Groups of rows, with the same measures of each scorecard in the columns."""
    counted = "Raw count" if report.measure == "incidents" else "Raw weight"
    later = f", {_period(report.scene.holdout_dates)}" if report.scene.holdout_dates else ""
    spreads: list[tuple[str, Callable[[Scorecard], Spread | None]]] = [
        (workload_name(report), lambda card: card.workload),
        (f"{counted} inside each polygon", lambda card: card.counted if counts_differ(report) else None),
        (f"Later incidents, unseen by the plan{later}", lambda card: card.holdout),
    ]
    groups = []
    for heading, spread_of in spreads:
        if known := [spread for card in cards if (spread := spread_of(card))]:
            rows = [
                ("Least to most busy", [_range(spread) for spread in known]),
                ("Furthest from the mean", [figures.percent(spread.largest_deviation) for spread in known]),
                ("Coefficient of variation", [_cv(spread) for spread in known]),
            ]
            groups.append((heading, rows))
    for kept in report.also:
        known = [spread for spread in (kept.before, kept.spread) if spread]
        rows = [
            ("Least to most", [_range(spread) for spread in known]),
            ("Furthest from the mean", [figures.percent(spread.largest_deviation) for spread in known]),
        ]
        groups.append((f"Also {kept.name}: {kept.percent:g}% was asked, and {'met' if kept.met else 'missed'}", rows))
    shape = [
        ("Mean compactness, 0 to 1", [f"{card.compactness:.2f}" for card in cards]),
        ("Districts in one piece", [f"{card.in_one_piece:,} of {len(card.districts):,}" for card in cards]),
        ("Ragged districts", [f"{sum(bool(row.ragged) for row in card.districts):,}" for card in cards]),
    ]
    typical, longest, major = (
        [[value for row in card.districts if (value := getattr(row, name)) is not None] for card in cards]
        for name in ("typical_drive_min", "longest_drive_min", "major_street_share")
    )
    if all(major):
        shape.append(("Border on major streets, mean", [f"{fmean(shares):.0%}" for shares in major]))
    if all(typical):
        shape.append(("Typical drive, modelled minutes", [f"{fmean(minutes):.1f}" for minutes in typical]))
        shape.append(("Longest drive, modelled minutes", [f"{max(minutes):.1f}" for minutes in longest]))
    return [*groups, ("Shape", shape)]


def _cv(spread: Spread) -> str:
    return f"{spread.cv:.3f}" if 0.0005 <= spread.cv < 0.01 else f"{spread.cv:.2f}"


def _period(dates: Dates) -> str:
    return "mostly " * dates.has_strays + figures.period(dates.first_and_last) + " with gaps" * dates.has_gaps


def _range(spread: Spread) -> str:
    return figures.span(spread.low, spread.high)
