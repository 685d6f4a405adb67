"""What the headings of a table of cars say that their columns hold."""

import re

from districting.sources.tables.markers import DISTRICT_WORD
from districting.sources.tables.names import words


class Heading:
    """Words that a heading may have, in any letter case and with any marks between them."""

    def __init__(self, pattern: str) -> None:
        self._pattern = re.compile(pattern)

    def __call__(self, heading: str) -> bool:
        return bool(self._pattern.search(words(heading)))


many_cars = Heading(r"\b(cars|units|vehicles|patrols|engines|cruisers|squads|ambulances|medics|crews)\b")
one_car = Heading(r"\b(car|unit|vehicle|patrol|engine|cruiser|ambulance|medic|apparatus|call ?signs?|radio)\b")
amount = Heading(r"\b(count|cnt|qty|quantity|total|how many)\b|^(number|num|no|n)\b")
only_number = Heading(r"^(number|num|no|n)$")
total = Heading(r"\b((sub)?total(s|es|e)?|sum)\b")
days = Heading(r"\b(days?|weekdays?|dow|rdos?)\b|^((shift|duty|work) )?date$")
only_days = Heading(r"^(days?|week ?day)$")
days_off = Heading(r"\b(off|rdos?|rest)\b")
shift = Heading(r"shift|watch|\btour|\bhours?\b|\btimes?\b|period|schedule")
numbered_shift = Heading(
    r"(shift|watch|tour|platoon) (\d+|[a-z]|i+)\b|(\d+( \w\w)?|^[a-z]|first|second|third) (shift|watch|tour)"
)
no_one_shift = Heading(r"\b(per|a|each|of|all|week) day|^days? (of|no|num)|\b(start|end)")
start = Heading(r"\b(start\w*|from|begin\w*)\b|\b(on|in)$|^on duty")
end = Heading(r"\b(end|ends|ending|endtime|to|until|till|finish\w*|stop)\b|\b(off|out)$|^off duty")
length = Heading(r"length|duration|\b(hours|hrs)\b")

_call_sign = Heading(r"call ?sign")
_identity = Heading(r"radio$|\b(ids?|name|code|designat\w+)$|.\b(number|num|nbr|no|nr)$")
_people = Heading(r"officer|deput|personnel|sworn|sergeant|supervisor|people|badge|\b(ofcs?|staff|sgts?|ftes?)\b")
_measure = Heading(
    r"\bper (car|unit|vehicle)|\b((car|unit|total) (hours|hrs)|cost|miles|mileage|type|model|make|plate|vin|year|calls"
    r"|incidents|notes?|comments?|remarks?|status|population|percent)\b"
)


def people(heading: str) -> bool:
    """As "Officers" and "Officers per car" are, but not "Two-officer cars"."""
    return _people(heading) and not many_cars(heading)


def something_else(heading: str) -> bool:
    return people(heading) or _measure(heading)


def cars(heading: str) -> bool:
    return (many_cars(heading) or one_car(heading) or amount(heading)) and not districts(heading)


def call_signs(heading: str) -> bool:
    """As "Car no" and "Radio ID" are, but not "Cars no", which may as well count them."""
    names_one = (_identity(heading) or heading.endswith("#")) and not many_cars(heading)
    return (_call_sign(heading) or names_one) and not amount(heading)


def counts(heading: str) -> bool:
    """As "Cars" and "Number of units" surely are, but not "Units" or "Number"."""
    return heading.lower() == "cars" or (amount(heading) and not only_number(heading))


def districts(heading: str) -> bool:
    """As "Beat no" and "Patrol area" are, but not "Beat car" or "Cars per beat"."""
    found = DISTRICT_WORD.search(words(heading))
    if found is None or many_cars(heading):
        return words(heading) == "name"
    rest = found.string[found.end() :]
    return not (one_car(rest) or "count" in rest or something_else(heading))
