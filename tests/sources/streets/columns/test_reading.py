import numpy as np
import pyogrio
import pytest

from districting.errors import InputError
from districting.sources.layers.read import read_layer
from districting.sources.streets.columns import read_columns
from tests import towns
from tests.sources.streets.columns.layers import DALLAS, TORONTO, layer, mph, read


def test_names_are_chosen_on_their_values_too():
    table, notes = read(NAME=[None, None, "Elm"], FULLNAME=["Oak St", "Ash St", "Elm St"], CITY_NAME=["Ur"] * 3)
    assert list(table["name"]) == ["Oak St", "Ash St", "Elm St"] and '"name=NAME"' in notes
    assert list(read(STREET=[11, 12], LF_NAME=["Oak", "Ash"])[0]["name"]) == ["Oak", "Ash"]


@pytest.mark.parametrize("values", [{"tunnel": ["T", "F"]}, {"IS_TUNNEL": [1, 0]}, {"STRUCTURE": ["Tunnel", "Bridge"]}])
def test_tunnels(values):
    assert list(read(**values)[0]["tunnel"]) == [True, False]


def test_a_role_can_be_left_out_or_given_any_column():
    values = {"SPEED": [25, 30], "max:speed": [40, 45]}
    assert mph(read("speed=", **values)[0]) == [0, 0]
    assert mph(read("Speed=MAX:SPEED:mph", **values)[0]) == [40, 45]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        (["SPEED"], "is not ROLE=COLUMN"),
        (["lanes=SPEED"], "The roles are"),
        (["speed=SPEED", "speed="], "two columns"),
        (["speed=LIMIT"], "no column 'LIMIT'"),
        (["speed=SPEED:knots"], "cannot take 'knots'"),
        (["speed=YEAR"], "holds years"),
        (["name=SPEED+YEAR"], "too many"),
        (["class=SPEED:25=big"], "does not know 'big'"),
        (["oneway=SPEED:7=FT"], "no row of town.shp has '7'"),
    ],
)
def test_a_bad_choice_is_refused(choices, message):
    with pytest.raises(InputError, match=message):
        read(*choices, SPEED=[25, 30], YEAR=[1999, 2020])


CLASSES = {
    "highway": ["primary", "tertiary", "residential"],
    "FUNC_CLASS": [3, 5, 7],
    "RoadType": ["Principal Arterial", "COLLECTOR", "Local Street"],
    "JERARQUIA": ["Vía arterial", "Colectora", "Local"],
    "Kind": ["Arterial", "Collector", "Residential"],
    "RD_CLS": ["K", "Q", "Z"],
}
WAYS = [  # for along, against and both
    {"ONEWAY": ["FT", "TF", "B"]},
    {"Direction": [1, -1, 0]},
    {"DIR_TRAVEL": ["F", "T", "B"]},
    {"directionality": ["inDirection", "inOppositeDirection", "bothDirections"]},
    {"ONE_WAY": ["Y", "Y", "N"], "FLOW": ["With", "Against", None]},
    {"AB_LANES": [2, 0, 1], "BA_LANES": [0, 2, 1]},
    {"TRAFFICDIR": [2, 3, 1]},
]
UNKNOWN_CODES = {"class": "RD_CLS", "oneway": "TRAFFICDIR"}


def written_limits(rng, limits):
    """Limits in mph as some publisher has them, and where that publisher is."""
    layouts = [
        (DALLAS, {"SPEED": limits}),
        (DALLAS, {"PostedSpd": [f"{limit}.0" for limit in limits]}),
        (DALLAS, {"SPD_KMH": (limits * 1.609344).round()}),
        (DALLAS, {"SPEED_L": limits, "SPEED_R": limits}),
        (TORONTO, {"VITESSE": (limits * 1.609344).round()}),
        (TORONTO, {"maxspeed": [f"['{limit} mph']" for limit in limits]}),
    ]
    return layouts[rng.integers(len(layouts))]


@pytest.mark.parametrize("seed", range(60))
def test_the_same_streets_in_any_layout_give_the_same_attributes_or_a_message(seed, tmp_path):
    rng = np.random.default_rng(seed)
    lines = towns.grid_lines(6, 6)
    size = len(lines)
    kind = rng.choice(3, size, p=[0.2, 0.2, 0.6])
    way = rng.choice(3, size, p=[0.15, 0.15, 0.7])
    limits = np.array([45, 35, 25])[kind]
    ids = rng.permutation(size) + 500
    names = [f"Street {row // 5}" for row in range(size)]
    at, columns = written_limits(rng, limits)
    heading = str(rng.choice(list(CLASSES)))
    columns[heading] = [CLASSES[heading][each] for each in kind]
    columns |= {name: [codes[each] for each in way] for name, codes in WAYS[rng.integers(len(WAYS))].items()}
    columns |= {str(rng.choice(["SEG_ID", "ID", "EDGE_KEY"])): ids, str(rng.choice(["FULLNAME", "NOM_RUE"])): names}
    decoys = {
        "STREET_ID": np.arange(size) // 5,
        "SPEED_LIM": np.where(rng.random(size) < 0.1, 30, 0),
        "SCHOOL_SPD": np.full(size, 20),
        "SPEED_YEAR": rng.integers(1990, 2020, size),
        "DIR": rng.choice([*"NSEW", ""], size),
        "ST_TYPE": rng.choice(["St", "Ave", "Alley", "Highway", "Ct", "Ln"], size),
        "SURF_TYPE": rng.choice(["Major repair", "Minor"], size),
        "NAME": [None] * size,
    }
    columns |= {name: values for name, values in decoys.items() if rng.random() < 0.5}
    shuffled = {str(name): columns[name] for name in rng.permutation(list(columns))}
    path = tmp_path / f"streets.{rng.choice(['gpkg', 'geojson'])}"
    pyogrio.write_dataframe(layer(at, lines, **shuffled), path)

    found = read_columns(read_layer(path, "lines"), path.name)
    table = found.table
    assert mph(table) == list(limits) and list(table["name"]) == names
    assert list(table["street_id"]) == list(map(str, ids))
    expected = {
        "class": ("highway", np.array(CLASSES["highway"])[kind]),
        "oneway": ("oneway", np.array([1, -1, 0])[way]),
    }
    for role, (column, values) in expected.items():
        if UNKNOWN_CODES[role] in columns:
            assert not found.roles[role].column and f'"{role}={UNKNOWN_CODES[role]}"' in " ".join(found.notes)
        else:
            assert list(table[column]) == list(values)


def test_a_column_of_bytes_does_no_harm():
    assert mph(read(SE_ANNO_CAD_DATA=[b"\xff", None], SPEED=[25, 30])[0]) == [25, 30]
