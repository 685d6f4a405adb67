"""A replay's figures and assumptions in words, for the page and the terminal."""

from collections.abc import Sequence

from districting._words import count, listing
from districting.render.figures import MINUS, percent
from districting.response.figures import BUSY_CEILING, Figures, Outcome
from districting.response.intervals import Change
from districting.response.replay import Response

NO_FIGURE = "\N{EN DASH}"
SMALLEST_CHANGE_MIN = 0.1
_FAR_APART = 1.3
LABELS = {
    "mean_min": "Mean response, min",
    "p90_min": "9 in 10 within, min",
    "wait_min": "Wait for a car, min",
    "drive_min": "Dispatch to arrival, min",
    "waited_share": "Calls that wait",
    "cross_district_share": "Sent across districts",
    "busy_share": "Cars' time on calls",
}
_CHANGES = (
    "Both sets of districts get the same calls and the same luck, whatever their names, so the same districts give "
    "exactly the same figures. The range under a change allows for chance in the calls, not for what the model leaves "
    "out."
)
_CLEAR = (
    "A change is clear if its range leaves out zero. Among many districts, priorities and cells of the map, some would "
    "pass by luck, so the ranges are widened for their number. If a plan makes no real difference, 19 times in 20 "
    "nothing on this page is clear."
)


def figure(figures: Figures, key: str) -> str:
    value = getattr(figures, key)
    if value is None:
        return NO_FIGURE
    return f"{value:.0%}" if key.endswith("share") else f"{value:,.1f}".removesuffix(".0" if key == "cars" else "")


def difference(change: Change | None, key: str = "mean_min") -> tuple[str, str]:
    """The change and its interval, in minutes or percentage points.

    >>> difference(Change(0.4, 0.1, 0.7)), difference(Change(0.1, -0.01, 0.2))
    (('+0.4', '+0.1 to +0.7'), ('no clear change', '0.0 to +0.2'))
    >>> difference(Change(0.02, 0.004, 0.036)), difference(Change(0, 0, 0))
    (('+0.020', '+0.004 to +0.036'), ('no change', ''))
    """
    if change is None:
        return NO_FIGURE, ""
    if change.is_nil:
        return "no change", ""
    scale, unit = (100, " points") if key.endswith("share") else (1, "")
    decimals = 1
    while change.is_clear and not round(scale * min(abs(change.low), abs(change.high)), decimals):
        decimals += 1  # or the interval would seem to reach zero
    middle, low, high = (_signed(scale * value, decimals) for value in (change.difference, change.low, change.high))
    return middle + unit if change.is_clear else "no clear change", f"{low} to {high}"


def _signed(value: float, decimals: int) -> str:
    sign = "+" if round(value, decimals) else ""
    return f"{value:{sign}z,.{decimals}f}".replace("-", MINUS)


def headline(response: Response) -> str:
    mean = response.proposed.overall.mean_min
    change = response.changes and response.changes.overall.get("mean_min")
    if response.proposed.overloaded:
        return "The cars cannot keep up with the calls"
    if response.current and response.current.overloaded:
        others = "today's do not" if response.is_against_today else "before the edits they did not"
        return f"The cars keep up with the calls, and {others}"
    than = "" if response.is_against_today else " than before the edits"
    if change and change.is_clear:
        size = abs(change.difference)
        amount = f"{size:.1f} minutes" if size >= 1 else count(max(1, round(60 * size)), "second")
        return f"Help would come {amount} {'later' if change.difference > 0 else 'sooner'}{than}, on average"
    if change:
        cause = "" if response.is_against_today else " from the edits"
        return f"No {'' if change.is_nil else 'clear '}change{cause} in how soon help comes"
    return "No call has a caller to reach" if mean is None else f"Help would come in {mean:.1f} minutes, on average"


def slower(response: Response) -> str:
    """A sentence on the districts whose callers would wait longer, which a mean over the whole area hides."""
    changes = response.changes.by_district if response.changes else {}
    losses = {name: change.difference for name, change in changes.items() if change.low >= SMALLEST_CHANGE_MIN}
    if not losses:
        return ""
    names = sorted(losses, key=lambda name: -losses[name])
    where = f"district{'s' * (len(names) > 1)} {listing(names, most=4)}"
    return (
        f"Callers in {where} would wait longer, by {'up to ' * (len(names) > 1)}{losses[names[0]]:.1f} minutes a call."
    )


def recorded(response: Response) -> str:
    if not response.records:
        return ""
    real = response.records[0].recorded
    model = response.records[0].modelled
    text = f"The recorded mean is {figure(real, 'mean_min')} minutes, with 9 in 10 within {figure(real, 'p90_min')}."
    if real.mean_min and model.mean_min and not 1 / _FAR_APART < real.mean_min / model.mean_min < _FAR_APART:
        text += " The model is far from that: check the cars on duty, and use it only to compare plans."
    return text


def busy(response: Response) -> str:
    def span(outcome: Outcome) -> str:
        shares = [figures.busy_share for figures in outcome.by_district.values() if figures.busy_share is not None]
        return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (min(shares, default=0), max(shares, default=0))))

    over = response.proposed.over_ceiling
    today = f" ({response.earlier} {span(response.current)})" if response.current else ""
    if len(over) == len(response.proposed.by_district):
        who = "Every district is"
    elif len(over) > 1:
        who = f"Districts {listing(over)} are"
    else:
        who = f"District {over[0]} is" if over else "No district is"
    return (
        f"Each district's cars spend {span(response.proposed)} of their time on calls{today}. "
        f"{who} over the customary ceiling of {percent(BUSY_CEILING)}."
    )


def basis(response: Response) -> str:
    calls = response.proposed.overall.calls
    days = response.days
    period = f"{days:,.0f} days" if days >= 3 else count(round(24 * days), "hour")
    cars = figure(response.proposed.overall, "cars")
    if response.current and (today := figure(response.current.overall, "cars")) != cars:
        cars += f" ({response.earlier} {today})"
    when = " over those weekdays and hours" if response.by_weekday else ""
    noun = "later call" if response.held_out else "call"
    return f"Modelled on {count(calls, noun)} over {period}. Cars on duty, on average{when}: {cars}."


def pace(response: Response) -> str:
    fit = response.pace
    road = "the drive at the speed limits" if response.on_roads else "the straight-line drive"
    if not fit.drives:
        return (
            f"A car takes {fit.turnout_min:g} minute to set off, plus {road}. This is assumed: the records have too "
            "few times of dispatch and arrival to fit."
        )
    text = f"Fitted to {count(fit.drives, 'recorded drive')}: a fixed {fit.turnout_min:.1f} minutes, plus "
    if fit.factor_is_fitted:
        text += f"{fit.factor:.2f} times {road}."
    else:
        text += f"{road}; distance explains too little of the records to fit a pace too."
    if check := fit.check:
        text += (
            f" On {check.drives:,} drives that the fit did not see, it gives a mean of {check.fitted_min:.1f} minutes "
            f"against {check.recorded_min:.1f} recorded. One drive is off by {check.error_min:.1f} minutes on average, "
            f"against {check.error_of_mean_min:.1f} for guessing the mean."
        )
    return text


def method(response: Response) -> list[tuple[str, str]]:
    goes = "A district's own car goes if one is free, and else the nearest free car."
    sent = [
        goes if response.patrol.dispatch == "beat" else "The nearest free car always goes.",
        "Cars keep to their division." * response.in_divisions,
        "Idle cars wait at their station." if response.at_stations else "Idle cars patrol their district's streets.",
        "When none is free, calls wait, the most urgent first.",
    ]
    times = (
        "From a call's receipt to the first car's arrival: the time to take the call, if it is recorded, "
        "any wait for a car, and the drive."
    )
    if response.on_view_calls:
        times += f" Officers came upon {count(response.on_view_calls, 'further call')}, which only keep cars busy."
    terms = [("Response", times), ("Which car goes", " ".join(filter(None, sent))), ("The drive", pace(response))]
    if response.changes:
        terms += [("Changes", _CHANGES), ("Clear", _CLEAR)]
    left_out = (
        "Traffic by time of day; meals, reports, court and other work that is not in the file; cars called away from "
        "one call to a more urgent one; calls held back while a car is free; supervisors and special units. Real times "
        "are usually longer, so trust a difference between plans more than either figure."
    )
    return [*terms, ("What the model leaves out", left_out)]


def terminal_facts(response: Response) -> list[tuple[str, str]]:
    facts = [("Response", f"{headline(response)}. {slower(response)}".strip()), ("", basis(response))]
    for whose, outcome in ((f"{response.earlier.capitalize()}: mean", response.current), ("Mean", response.proposed)):
        if outcome and outcome.overall.mean_min is not None:
            mean, p90, *_, waited, across, _ = (figure(outcome.overall, key) for key in LABELS)
            text = f"{whose} {mean} min, 9 in 10 within {p90}; {waited} of calls wait; {across} sent across districts"
            facts.append(("", text))
    return [*facts, *[("", recorded(response))] * bool(response.records), ("Busy", busy(response))]


def terminal_columns(responses: Sequence[Response]) -> dict[str, list[str]]:
    """The columns that a replay adds to a sweep's table."""
    columns = {"Response min": "mean_min", "Busy": "busy_share"}
    return {
        heading: [figure(one.proposed.overall, key).replace(NO_FIGURE, "endless") for one in responses]
        for heading, key in columns.items()
    }
