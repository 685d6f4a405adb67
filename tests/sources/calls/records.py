"""Made-up dispatch records, and the ways in which systems write them."""

import numpy as np
import pandas as pd

from tests.sources.saved import made_up

STAMPS = ["received", "dispatched", "arrived", "cleared"]


def cars_sent(calls=40, *, backups=20, seed=2):
    """A row for each car, in no order. The first calls had a second car, and one spans midnight."""
    random = np.random.default_rng(seed)
    first = made_up(calls).drop(columns="minutes").rename(columns={"date": "received", "id": "call_no"})
    first.loc[0, "received"] = pd.Timestamp("2023-03-25 23:58")
    first["priority"] = random.choice(["1", "2", "10"], calls)
    frame = pd.concat([first.assign(unit="1A"), first[:backups].assign(unit="2B")]).sample(frac=1, random_state=1)
    for before, role, longest in zip(STAMPS, STAMPS[1:], (6, 9, 90), strict=False):
        frame[role] = frame[before] + pd.to_timedelta(random.integers(2, longest, len(frame)), "min")
    return frame.reset_index(drop=True)


def minutes(frame, start, end):
    return ((frame[end] - frame[start]).dt.total_seconds() / 60).to_numpy()


def car_hours(frame):
    return minutes(frame, "dispatched", "cleared").sum() / 60


def with_durations(frame, scale=1, **spans):
    columns = {name: minutes(frame, *span.split()) * scale for name, span in spans.items()}
    return frame.drop(columns=STAMPS[1:]).assign(**columns)


def as_log(frame, statuses=("Dispatched", "On Scene", "Clear")):
    """A row for each change of status, with one more that marks nothing."""
    changes = [*zip(statuses, (frame[role] for role in STAMPS[1:]), strict=True)]
    changes.append(("ER", frame.dispatched + pd.Timedelta(seconds=40)))
    rows = [frame.drop(columns=STAMPS).assign(status=status, timestamp=time) for status, time in changes]
    return pd.concat(rows).sample(frac=1, random_state=3).reset_index(drop=True)


def _colons(minutes, parts):
    seconds = np.round(minutes * 60).astype(int)
    forms = {
        "h:mm:ss": lambda s: f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}",
        "h:mm": lambda s: f"{s // 3600}:{s // 60 % 60:02}",
        "mm:ss": lambda s: f"{s // 60}:{s % 60:02}",
    }
    return [forms[parts](each) for each in seconds]


DURATION_FORMS = {
    "minutes": lambda minutes: minutes,
    "seconds": lambda minutes: np.round(minutes * 60).astype(int),
    "hours": lambda minutes: minutes / 60,
    "days": lambda minutes: minutes / 1440,
    "milliseconds": lambda minutes: np.round(minutes * 60_000).astype(int),
    "h:mm:ss": lambda minutes: _colons(minutes, "h:mm:ss"),
    "h:mm": lambda minutes: _colons(minutes, "h:mm"),
    "mm:ss": lambda minutes: _colons(minutes, "mm:ss"),
    "saved by a spreadsheet": lambda minutes: [f"{text}:00" for text in _colons(minutes, "mm:ss")],
    "on day zero": lambda minutes: [f"1899-12-30 0{text}" for text in _colons(minutes, "h:mm:ss")],
    "in words": lambda minutes: [f"{each // 60:.0f} hrs {each % 60:.0f} mins" for each in minutes],
    "ISO 8601": lambda minutes: [f"PT{each:.0f}M" for each in minutes],
}
