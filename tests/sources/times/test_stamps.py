# ruff: noqa: RUF001

import random
import re
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest

from districting.sources.times.collector import TimeCollector
from districting.sources.times.columns import TimeColumns
from districting.sources.times.stamps import read_stamps

NAMES = {
    "mon": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "month": "January February March April May June July August September October November December",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "pt": "jan fev mar abr mai jun jul ago set out nov dez",
    "ru": "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
}
WEEKDAYS = {
    "wd": "Mon Tue Wed Thu Fri Sat Sun",
    "wd_fr": "lun. mar. mer. jeu. ven. sam. dim.",
    "wd_de": "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag",
    "wd_ja": "月 火 水 木 金 土 日",
}
HALVES = {
    "p": ("AM", "PM"),
    "p_es": ("a.\u00a0m.", "p.\u00a0m."),
    "p_ja": ("午前", "午後"),
    "p_ko": ("오전", "오후"),
    "p_zh": ("上午", "下午"),
    "p_el": ("πμ", "μμ"),
    "p_ar": ("ص", "م"),
    "p_vi": ("SA", "CH"),
}
# Y, m, d, H, I, M and S are as in strftime; n, j, G and g are month, day and hours with no leading zero.
LAYOUTS = {
    "Oracle": "{d}-{MON}-{y} {I}.{M}.{S}.000000000 {p}",
    "Oracle with an offset": "{d}-{MON}-{y} {I}.{M}.{S}.123456 {p} -06:00",
    "Oracle with a region": "{d}-{MON}-{y} {I}.{M}.{S} {p} AMERICA/CHICAGO",
    "Oracle in Germany": "{d}.{m}.{y} {H}:{M}:{S},000000000",
    "SQL Server": "{Y}-{m}-{d} {H}:{M}:{S}.1234567 -06:00",
    "SQL Server as text": "{mon} {j:>2} {Y} {g:>2}:{M}{p}",
    "SQL Server style 109": "{mon} {j:>2} {Y} {g:>2}:{M}:{S}:000{p}",
    "SQL Server style 113": "{d} {mon} {Y} {H}:{M}:{S}:997",
    "PostgreSQL": "{Y}-{m}-{d} {H}:{M}:{S}.25-06",
    "PostgreSQL's own style": "{wd} {mon} {d} {H}:{M}:{S}.5 {Y} CST",
    "DB2": "{Y}-{m}-{d}-{H}.{M}.{S}.000000",
    "Access": "#{n}/{j}/{Y} {g}:{M}:{S} {p}#",
    "SAS": "{d}{MON}{Y}:{H}:{M}:{S}",
    "SAS with a short year": "{d}{MON}{y}:{H}:{M}:{S}",
    "SAS to the minute": "{d}{MON}{y}:{H}:{M}",
    "Stata": "{d}{mon}{Y} {H}:{M}:{S}",
    "SPSS": "{j}-{mon}-{Y} {H}:{M}:{S}.00",
    "SPSS as a number": "{spss}",
    "R": "{Y}-{m}-{d} {H}:{M}:{S} CST",
    "Java": "{wd} {mon} {d} {H}:{M}:{S} CST {Y}",
    "Java with a zone": "{Y}-{m}-{d}T{H}:{M}-06:00[America/Chicago]",
    "Java for people": "{mon} {j}, {Y}, {g}:{M}:{S}\u202f{p}",
    "JavaScript": "{wd} {mon} {d} {Y} {H}:{M}:{S} GMT-0600 (Central Standard Time)",
    "JavaScript in UTC": "{wd}, {d} {mon} {Y} {H}:{M}:{S} GMT",
    ".NET": "{n}/{j}/{Y} {g}:{M}:{S} {p} -06:00",
    ".NET in JSON": "/Date({unix}000-0600)/",
    ".NET ticks": "{ticks}",
    "Python's logging": "{Y}-{m}-{d} {H}:{M}:{S},123",
    "C": "{wd} {mon} {j:>2} {H}:{M}:{S} {Y}",
    "Go": "{Y}-{m}-{d} {H}:{M}:{S}.123456789 -0600 CST m=+0.000012345",
    "Ruby": "{wd} {mon} {d} {H}:{M}:{S} -0600 {Y}",
    "web servers": "[{d}/{mon}/{Y}:{H}:{M}:{S} +0000]",
    "cameras": "{Y}:{m}:{d} {H}:{M}:{S}",
    "basic ISO": "{Y}{m}{d}T{H}{M}{S}Z",
    "packed": "{Y}{m}{d}{H}{M}{S}",
    "packed to the minute": "{Y}{m}{d}{H}{M}",
    "packed, day first": "{d}{m}{Y} {H}{M}",
    "Unix": "{unix}",
    "Unix nanoseconds": "{unix}123456789",
    "spreadsheet": "{serial}",
    "time first": "{H}:{M}:{S} {m}/{d}/{y}",
    "time first, in words": "{g}:{M} {p} on {wd}, {month} {j}th, {Y}",
    "military": "{n}/{j}/{y} {H}{M}",
    "military with hours": "{j} {mon} {Y} {H}{M} hrs",
    "Mexico": "{d}/{m}/{Y} {I}:{M}:{S} {p_es}",
    "Spain": "{j} de {es} de {Y} a las {G}:{M}",
    "Brazil": "{d}/{pt}/{Y} às {H}h{M}min",
    "France": "{wd_fr} {j} {fr} {Y} à {H}h{M}",
    "Quebec": "{Y}-{m}-{d} {G} h {M} min {S} s",
    "Germany": "{wd_de}, {j}. {de} {Y} um {G}.{M} Uhr",
    "Finland": "{j}.{n}.{Y} klo {G}.{M}.{S}",
    "Denmark": "{d}-{m}-{y} {H}.{M}.{S}",
    "Hungary": "{Y}. {m}. {d}. {G}:{M}:{S}",
    "Russia": "{j} {ru} {Y} г. в {G}:{M}",
    "Greece": "{j}/{n}/{Y} {g}:{M}:{S} {p_el}",
    "Egypt": "\u200f{d}/{m}/{Y} {I}:{M}:{S} {p_ar}",
    "Vietnam": "{d}/{m}/{Y} {g}:{M}:{S} {p_vi}",
    "Thailand": "{j}/{n}/{buddhist} {G}:{M}:{S}",
    "Japan": "{Y}年{n}月{j}日({wd_ja}) {p_ja}{g}時{M}分{S}秒",
    "Korea": "{Y}-{m}-{d} {p_ko} {g}:{M}:{S}",
    "Korea in words": "{Y}년 {n}월 {j}일 {p_ko} {g}시 {M}분",
    "Taiwan": "{Y}/{n}/{j} {p_zh} {I}:{M}:{S}",
}
FOREIGN = [
    "approx",
    "ca.",
    "?",
    "~",
    "or later",
    "night",
    "noon",
    "ip.",
    "BC",
    "xm",
    "7",
    "99",
    "12345",
    "頃",
    "٣",
    "²",
]


def written(moment, layout):
    unix = int((moment - datetime(1970, 1, 1)).total_seconds())
    fields = {letter: moment.strftime(f"%{letter}") for letter in "YymdHIMS"}
    fields |= {"n": moment.month, "j": moment.day, "G": moment.hour, "g": int(fields["I"])}
    fields |= {key: names.split()[moment.month - 1] for key, names in NAMES.items()}
    fields |= {key: names.split()[moment.weekday()] for key, names in WEEKDAYS.items()}
    fields |= {key: halves[moment.hour // 12] for key, halves in HALVES.items()}
    return layout.format(
        **fields,
        MON=fields["mon"].upper(),
        buddhist=moment.year + 543,
        unix=unix,
        serial=unix / 86_400 + 25_569,
        spss=int((moment - datetime(1582, 10, 14)).total_seconds()),
        ticks=int((moment - datetime(1, 1, 1)).total_seconds()) * 10**7,
    )


def moments(layout, number):
    generator = random.Random(layout)
    drawn = [datetime(2019, 1, 1) + timedelta(seconds=generator.randrange(6 * 365 * 86_400)) for _ in range(number)]
    drawn += [datetime(2024, 2, 29, hour, minute) for hour in (0, 12, 23) for minute in (0, 59)]
    return [moment.replace(second=0) if "{M}" in layout and "{S}" not in layout else moment for moment in drawn]


def read(cells, batch=70, **reading):
    collector = TimeCollector(TimeColumns({"date": "date"}))
    table = pa.table({"date": cells})
    for start in range(0, len(cells), batch):
        collector.add(table.slice(start, batch))
    return collector.finish(name="calls.csv", **reading)


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_a_timestamp_reads_back_equal(layout):
    expected = moments(layout, 150)
    when = read([written(moment, layout) for moment in expected])
    assert when.time.tolist() == expected
    assert when.minute.tolist() == [60 * moment.hour + moment.minute for moment in expected]
    assert when.notes == ()


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_a_foreign_token_never_gives_another_time(layout):
    generator, expected = random.Random(layout), moments(layout, 150)
    cells = [written(moment, layout) for moment in expected]
    for row in range(60):
        place = generator.choice([0, len(cells[row]), *(gap.start() for gap in re.finditer(" ", cells[row]))])
        cells[row] = f"{cells[row][:place]} {generator.choice(FOREIGN)} {cells[row][place:]}"
    when = read(cells)
    unread = np.isnat(when.time)
    wrong = [
        cell for cell, time, own in zip(cells, when.time.tolist(), expected, strict=True) if time not in (own, None)
    ]
    assert wrong == []
    assert not unread[60:].any()
    assert (when.minute[unread] == -1).all()
    assert f"has {unread.sum()} rows whose 'date' could not be read" in when.notes[0]


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-05 13:30 AM",
        "2024-03-05 AM 1:30 PM",
        "2024-03-05 25:00",
        "2024-03-05 24:30",
        "2024-03-05 13:61",
        "2024-03-05 13:30 XYZ",
        "2024-03-05 13:30-14:00",
        "2024-03-05 13:30 14:00",
        "2024-03-05 -0600",
        "2024-03-05-06:00",
        "2024-03-05 13.5",
        "2024-02-30 13:30",
        "Mon 2024-03-05 13:30",
        "5 Mar Apr 2024",
        "5 jui 2024",
        "8. lip 2024. 05:12",
        "2024-03 7",
        "13/3/67 13:30",
        "Mar 05 13:30:00",
        "05MAR 22:13:30",
        "Mar 2024 13:30",
        "13:30",
        "1900-01-01 00:00",
        "1.70965E+12",
        "3025264600",
    ],
)
def test_what_is_not_understood_whole_is_unread(cell):
    when = read(["2024-03-16 17:10", cell, "", "NULL"])
    assert when.time.tolist() == [datetime(2024, 3, 16, 17, 10), None, None, None]
    assert when.minute.tolist() == [1030, -1, -1, -1]
    assert when.notes == (
        f"calls.csv has 1 row whose 'date' could not be read, such as {cell!r}. Such rows have no date.",
    )


def test_the_end_of_a_day_is_the_start_of_the_next():
    when = read(["2024-03-05 24:00", "2024-03-05 1 pm"])
    assert (when.time.tolist(), when.minute.tolist()) == ([datetime(2024, 3, 6), datetime(2024, 3, 5, 13)], [0, 780])


def test_one_mistyped_date_does_not_decide_the_order():
    when = read([*(f"{day}/03/24" for day in range(10, 30)), "31/02/24"])
    assert (list(when.readings), when.time[0].item()) == (["dmy"], datetime(2024, 3, 10))
    assert "'31/02/24'" in when.notes[0]


def test_a_weekday_settles_the_order():
    assert read(["Tue 05/03/2024"]).time.tolist() == [datetime(2024, 3, 5)]


def test_a_named_month_between_short_numbers_follows_a_given_order():
    assert [read(["24-Mar-05"], date_order=order).time[0].item().year for order in (None, "ymd")] == [2005, 2024]


def test_offsets_are_moved_to_a_given_zone_and_noted_if_mixed():
    cells = ["2024-01-10 13:30+01:00", "2024-01-10 13:30-06", "2024-01-10 13:30+05:30", "2024-01-10 13:30"]
    assert read(cells, time_zone="America/Chicago").minute.tolist() == [390, 810, 120, 810]
    assert "mixes offsets" in read(cells).notes[0]


def test_a_named_zone_that_is_not_the_local_one_is_noted():
    cells = ["2024-01-10 13:30 EST", "2024-07-10 13:30 EDT"]
    assert read(cells).notes == read(cells, time_zone="America/New_York").notes == ()
    assert "EDT and EST" in read(cells, time_zone="America/Chicago").notes[0]
    assert "EDT, EST and PST" in read([*cells, "2024-01-10 13:30 PST"]).notes[0]


def test_no_cells_are_no_stamps():
    assert len(read_stamps([]).date) == 0
