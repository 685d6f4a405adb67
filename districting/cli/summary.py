"""What the terminal shows of each result."""

import json
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from districting.cli.console import say, table

if TYPE_CHECKING:
    from districting.pipeline.results import Evaluation, Plan, Sweep
    from districting.plans.measures import Scorecard, Spread
    from districting.plans.report import Report
    from districting.plans.study import IncidentStudy, RowAccount
    from districting.sources.incidents import Inspection
    from districting.sources.tables.roles import TableInspection
    from districting.store.exports import Export

Fact = tuple[str, str]

_MOST_ROWS = 30
_LABEL_WIDTH = 11
_WIDTH = 100
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".xml")
# The key of a district's row, its heading, and its format.
_COLUMNS = (
    ("deviation", "From mean", "{:+z.2%}"),
    ("incidents", "Incidents", "{:,}"),
    ("holdout_incidents", "Held out", "{:,}"),
    ("area_km2", "Area km2", "{:,.2f}"),
    ("street_km", "Street km", "{:,.1f}"),
    ("typical_drive_min", "Drive min", "{:.1f}"),
    ("longest_drive_min", "Longest", "{:.1f}"),
    ("compactness", "Compactness", "{:.2f}"),
)
_GRAPH_COLUMNS = (("weight", "Weight", "{:,}"), ("units", "Vertices", "{:,}"))


def show_plan(plan: "Plan", out: Path) -> None:
    solution = plan.solution
    report = plan.report
    show_notes(plan.notes)
    _show_districts(plan.as_dict()["districts"], _columns(report) if report else _GRAPH_COLUMNS, "plan.json")
    status = solution.status + (f", stopped by the {solution.stopped_by}" if solution.stopped_by else "")
    if plan.claim.is_by_hand:
        status = "only measured"
    bound = f"lightest weight {solution.objective:,}, upper bound {solution.upper_bound:,} ({solution.proof})"
    bound += ", in the solver's whole numbers" if report else ""
    facts = [("Status", f"{status}: {bound}"), ("", f"{solution.cut_edges:,} cut edges; {solution.seconds:.2f} s")]
    if report and report.claim:
        facts.insert(0, ("Balance", f"{report.claim.headline}. {report.claim.explanation}"))
    elif solution.status == "feasible":
        facts.append(("Gap", f"{solution.gap:.3%}"))
    if solution.stopped_by == "time limit":
        facts.append(("", "A longer --time-limit would let the search finish."))
    elif solution.more_effort_helps is not None and not solution.stopped_by:
        facts.append(("", f"More --effort is {'likely' if solution.more_effort_helps else 'unlikely'} to do better."))
    written = _written(out, "map.html" if plan.study.recipe.map else None)
    show_facts([*facts, *(_spreads(report) if report else ()), *_rows(plan.study.account), *written])


def show_evaluation(evaluation: "Evaluation", out: Path) -> None:
    show_notes(evaluation.notes)
    _show_districts(evaluation.as_dict()["districts"], _columns(evaluation.report), "evaluation.json")
    written = _written(out, "map.html" if evaluation.recipe.map else None)
    show_facts([*_spreads(evaluation.report), *_rows(evaluation.account), *written])


def show_study(study: "IncidentStudy", out: Path) -> None:
    show_notes(study.notes)
    size = f"{study.instance.n:,} {study.units.kind}, {len(study.instance.edges):,} edges"
    show_facts([("Instance", size), *_rows(study.account), *_written(out, None)])


def show_inspection(inspection: "Inspection | TableInspection", *, as_json: bool) -> None:
    show_notes(inspection.notes)
    if as_json:
        say(json.dumps(inspection.as_dict(), indent=2))
    else:
        show_facts(inspection.summary())


def show_export(export: "Export") -> None:
    show_notes(export.notes)
    show_facts(("Wrote", str(file)) for file in export.files if file.suffix not in _SIDECARS)


def show_sweep(sweep: "Sweep", out: Path) -> None:
    show_notes(sweep.notes)
    rows = sweep.rows
    columns = {
        "k": [str(row.k) for row in rows],
        "Workload each": [f"{row.workload.mean:,.1f}" for row in rows],
        "Furthest from mean": [f"{row.workload.largest_deviation:.2%}" for row in rows],
        "Mean area km2": [f"{row.area_km2.mean:,.2f}" for row in rows],
        "Compactness": [f"{row.compactness:.2f}" for row in rows],
        "Status": ["optimal" if row.claim and row.claim.proven else "feasible" for row in rows],
    }
    if responses := [row.response for row in rows if row.response]:
        from districting.render.response_words import terminal_columns

        columns |= terminal_columns(responses)
    say(table(columns) + "\n")
    show_facts([*_rows(sweep.account), *_written(out, "index.html")])


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"note: {note}", stream=sys.stderr)


def show_facts(facts: Iterable[Fact]) -> None:
    facts = list(facts)
    width = max([_LABEL_WIDTH, *(len(label) + 1 for label, _ in facts)])
    for label, text in facts:
        # A path stays on one line, to be copied.
        lines = [text] if label in ("Wrote", "Open") else textwrap.wrap(text, _WIDTH, break_on_hyphens=False)
        say(label.ljust(width) + ("\n" + " " * width).join(lines))


def _columns(report: "Report") -> list[tuple[str, str, str]]:
    return [("workload", "Car-hours" if report.measure == "car-hours" else "Workload", "{:,.1f}"), *_COLUMNS]


def _show_districts(rows: Sequence[dict[str, Any]], columns: Sequence[tuple[str, str, str]], index: str) -> None:
    if len(rows) > _MOST_ROWS:
        say(f"The least and most busy of {len(rows):,} districts; {index} has them all.")
        ranked = sorted(rows, key=lambda row: row[columns[0][0]])
        rows = ranked[:5] + ranked[-5:]
    cells = {"District": [" ".join(row["district"].split()) for row in rows]}
    for key, heading, form in columns:
        if any(row.get(key) is not None for row in rows):
            cells[heading] = ["-" if row[key] is None else form.format(row[key]) for row in rows]
    say(table(cells) + "\n")


def _spreads(report: "Report") -> list[Fact]:
    """The balance of the raw incidents, which is what a department will count."""
    # These would slow --help down.
    from districting.render.response_words import terminal_facts
    from districting.render.shapes import ragged_note
    from districting.render.summary import chance_note

    card = report.scorecard
    comparison = report.comparison
    current: Scorecard | None = comparison.current if comparison else None
    when = comparison.label.lower() if comparison else ""
    facts = []
    for label, name in (("Counted", "counted"), ("Held out", "holdout")):
        if spread := getattr(card, name):
            before = getattr(current, name) if current else None
            facts.append((label, _spread(spread) + (f"; {when} {_spread(before)}" if before else "")))
    for kept in report.also:
        verdict = f"{kept.percent:g}% was {'met' if kept.met else 'missed'}"
        facts.append(("Also", f"{kept.name}: within {kept.spread.largest_deviation:.1%} of the mean; {verdict}"))
    if note := ragged_note(report):
        facts.append(("Ragged", note))
    if note := chance_note(report):
        facts.append(("Chance", note))
    if comparison:
        facts.append(
            ("Moved", f"{comparison.area_moved:.1%} of the area, {comparison.workload_moved:.1%} of the workload")
        )
    return facts + (terminal_facts(report.response) if report.response else [])


def _spread(spread: "Spread") -> str:
    return f"{spread.low:,.0f} to {spread.high:,.0f} a district (variation {spread.cv:.2f})"


def _rows(account: "RowAccount | None") -> list[Fact]:
    if account is None:
        return []
    parts = [
        f"{account.used:,} used",
        *[f"{account.held_out:,} held out"] * bool(account.held_out),
        f"{account.outside:,} outside the area",
        f"{account.filtered:,} filtered out",
        f"{account.no_location:,} with no location",
    ]
    return [("Rows", f"{account.rows:,} read: {', '.join(parts)}")]


def _written(out: Path, page: str | None) -> list[Fact]:
    return [("Wrote", str(out))] + ([("Open", str(out / page))] if page else [])
