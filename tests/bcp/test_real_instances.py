import csv

import pytest

from districting.bcp.instances.in_format import read_instance
from districting.bcp.solver import solve


def test_a_sample_of_the_known_optima_is_proven(shared_data):
    with (shared_data / "bcp" / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))[::9]
    for row in rows:
        (path,) = (shared_data / "bcp").glob(f"*/{row['instance']}.in")
        solution = solve(read_instance(path), int(row["k"]))
        assert (solution.objective, solution.status) == (int(row["optimum"]), "optimal")


@pytest.mark.parametrize(("name", "k", "most_cut_edges"), [("unicamp_624_901", 4, 40), ("loop_541_868", 3, 43)])
def test_street_instances_are_proven_and_compact(shared_data, name, k, most_cut_edges):
    solution = solve(read_instance(shared_data / "bcp" / "streets" / f"{name}.in"), k)
    assert solution.status == "optimal"
    assert solution.cut_edges <= most_cut_edges
