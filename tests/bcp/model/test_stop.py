import threading
import time

from numba.core.compiler_lock import global_compiler_lock

from districting.bcp.instances import generate
from districting.bcp.model.stop import Stop
from districting.bcp.solver import solve


def test_the_clock_stands_still_while_a_kernel_compiles():
    with Stop(60).watching() as stop, global_compiler_lock:
        before = stop.elapsed
        time.sleep(0.01)
        assert stop.elapsed == before
    assert stop.elapsed > before


def test_cancelling_from_another_thread_keeps_the_best_plan():
    cancel = threading.Event()
    threading.Timer(0.05, cancel.set).start()
    solution = solve(generate.grid(30, 30, weight_class="c"), 40, effort=1000, cancel=cancel)
    assert (solution.stopped_by, solution.k) == ("interrupt", 40)
