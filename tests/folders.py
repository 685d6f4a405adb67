"""Read and check result folders, with none of the product's code."""

import csv
import json
from collections import Counter
from contextlib import contextmanager

import networkx as nx


def read_graph(path):
    rows = [line.split() for line in path.read_text(encoding="utf-8").splitlines()]
    n = int(rows[1][0])
    graph = nx.Graph()
    graph.add_nodes_from((name, {"xy": (float(x), float(y)), "weight": int(w)}) for name, x, y, w in rows[3 : 3 + n])
    graph.add_edges_from(rows[4 + n :])
    return graph


def checked_plan(folder):
    """plan.json, once its claims are recomputed from instance.in and assignment.csv."""
    plan, graph = json.loads((folder / "plan.json").read_text(encoding="utf-8")), read_graph(folder / "instance.in")
    with (folder / "assignment.csv").open(encoding="utf-8", newline="") as file:
        rows = [(row["unit"], row["district"]) for row in csv.DictReader(file)]
    assert sorted(unit for unit, _ in rows) == sorted(graph)
    district, loads = dict(rows), Counter()
    for unit, name in rows:
        loads[name] += graph.nodes[unit]["weight"]
    assert len(loads) == plan["k"] == len(plan["districts"])
    assert all(nx.is_connected(graph.subgraph(unit for unit in graph if district[unit] == name)) for name in loads)
    assert plan["objective"] == min(loads.values()) <= plan["upper_bound"]
    assert plan["cut_edges"] == sum(district[u] != district[v] for u, v in graph.edges)
    assert (plan["status"] == "optimal") == (plan["objective"] == plan["upper_bound"])
    assert sorted(row["weight"] for row in plan["districts"]) == sorted(loads.values())
    return plan


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def files_limited_to(size):
    """As under `ulimit -f`, no file can grow past this many bytes."""
    import resource  # not on Windows

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
