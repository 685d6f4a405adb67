import http.client
import json
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

import districting
from districting import Recipe
from districting.editor import serve
from districting.editor.app import LARGEST_REQUEST
from districting.errors import InputError
from tests.folders import contents

STEP = {"do": {"title": "Paint", "units": [0], "labels": [1], "marks": [1]}}


def ask(address, path="", message=None, **headers):
    """The status and the text of the reply. A path that starts with / leaves out the token."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)
    headers = {"Content-Type": "application/json"} | {name.replace("_", "-"): value for name, value in headers.items()}
    body = message if message is None or isinstance(message, str) else json.dumps(message)
    connection.request("POST" if body else "GET", path if path.startswith("/") else parts.path + path, body, headers)
    reply = connection.getresponse()
    answer = reply.status, reply.read().decode()
    connection.close()
    return answer


def unedited(address):
    plan = json.loads(ask(address, "plan")[1])
    names = [district["name"] for district in plan["districts"]]
    edit = {"labels": plan["labels"], "names": names, "origins": list(range(len(names))), "held": [], "closed": []}
    return edit | {"tolerance": 5, "withCurrent": False, "name": "new", "job": "one"}


def test_only_the_page_at_the_printed_address_is_answered(home, start):
    address = start(home / "plan")
    parts, before, edit = urlsplit(address), contents(home), unedited(address)
    assert parts.hostname == "127.0.0.1" and ask(address, Origin=f"http://{parts.netloc}")[0] == 200
    for path, message in [("", None), ("plan", None), ("assets/main.js", None), ("save", edit), ("rebalance", edit)]:
        for prefix in ("/", "/wrong/", parts.path[:-2] + "/", "/%C3%A9/"):
            assert ask(address, prefix + path, message)[0] == 403
        for host in ("example.org", f"example.org:{parts.port}", "127.0.0.1"):
            assert ask(address, path, message, Host=host)[0] == 403
        for origin in ("http://example.org", "null", f"http://127.0.0.1:{parts.port + 1}"):
            assert ask(address, path, message, Origin=origin)[0] == 403
    assert contents(home) == before
    assert urlsplit(start(home / "plan")).path != parts.path


def test_bad_requests_are_refused_with_a_reason(home, start):
    address = start(home / "plan")
    edit = unedited(address)
    assert ask(address, "draft", {}, Content_Length=str(LARGEST_REQUEST + 1))[0] == 413
    assert ask(address, "save", edit, Content_Type="text/plain")[0] == 415
    assert ask(address, "assets/editor.html")[0] == ask(address, "saved/plan")[0] == 404
    for depth in (500, 5000):
        status, text = ask(
            address, "draft", '{"size":0,"entries":[{"saved":"a","b":' + "[" * depth + "]" * depth + "}]}"
        )
        assert status == 400 and "nested" in text
    faults = {
        "labels": ([0], [9] * 100, [0.5] * 100, None),
        "names": (["a"] * 4, ["a", "b", "c", "d\n"], [1, 2, 3, 4]),
        "held": ([-1], [100]),
        "tolerance": (-1, "5", float("nan")),
    }
    for name, values in faults.items():
        for value in values:
            status, text = ask(address, "rebalance", edit | {name: value})
            assert status == 400 and name in text
    for entry in ("undo", {"do": None}, {"do": STEP["do"] | {"units": [100]}}):
        assert ask(address, "draft", {"size": 0, "entries": [entry]})[0] == 400


def test_only_new_folders_beside_the_plan_are_written(home, start):
    address = start(home / "plan")
    edit, before = unedited(address), contents(home.parent)
    for name in (
        "",
        "..",
        "../away",
        "a/b",
        "a\\b",
        "C:away",
        ".hidden",
        "nul",
        "plan",
        "ruled",
        "calls.csv",
        "x" * 99,
        "🚓" * 70,
    ):
        assert ask(address, "save", edit | {"name": name})[0] == 400
    assert contents(home.parent) == before
    assert ask(address, "save", edit | {"name": "Água 2"})[0] == 200
    assert {name.rsplit("/", 1)[0] for name in contents(home.parent).keys() - before.keys()} == {"town/Água 2"}


def test_a_second_tab_cannot_write_over_the_first(home, start):
    address = start(home / "plan")
    assert ask(address, "draft", {"size": 0, "entries": [STEP]})[0] == 200
    status, text = ask(address, "draft", {"size": 0, "entries": [{"undo": True}]})
    assert status == 400 and "another tab" in text
    assert json.loads(ask(address, "plan")[1])["journal"] == [STEP]


def test_the_command_prints_its_address_and_work_outlives_a_kill(home, tmp_path):
    def command():
        arguments = [sys.executable, "-m", "districting", "edit", home / "plan", "--no-browser"]
        # A suite that was started in the background would pass on its deafness to Ctrl-C.
        hearing = None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        return subprocess.Popen(
            arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=hearing
        )

    with command() as process:
        try:
            assert ask(process.stdout.readline().strip(), "draft", {"size": 0, "entries": [STEP]})[0] == 200
        finally:
            process.kill()
    [journal] = (tmp_path / "cache" / "drafts").iterdir()
    journal.write_bytes(journal.read_bytes() + b'{"do":{"tit')
    with command() as process:
        try:
            address = process.stdout.readline().strip()
            plan = json.loads(ask(address, "plan")[1])
            assert plan["journal"] == [STEP]
            assert ask(address, "draft", {"size": plan["journalSize"], "entries": [STEP]})[0] == 200
            if sys.platform != "win32":
                process.send_signal(signal.SIGINT)
                assert "Traceback" not in process.communicate(timeout=120)[1] and process.returncode == 0
        finally:
            process.kill()


def test_a_port_in_use_is_named(home):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="another --port"):
        serve(home / "plan", port=taken.getsockname()[1], open_browser=False)


@pytest.mark.parametrize("name", ["plan", "ruled"])
def test_a_saved_plans_recipe_records_its_origin_and_repeats(home, start, name):
    address = start(home / name)
    assert ask(address, "save", unedited(address))[0] == 200
    recipe = Recipe.load(home / "new" / "recipe.toml")
    again = districting.plan(recipe)
    assert len(recipe.origin) == 3 and recipe.origin.items() <= again.study.recipe.origin.items()
    assert not [note for note in again.notes if "recipe" in note]
