"""The engine as a guest in Python's process."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import microgrid_engine as mg

OURS = "import microgrid_engine as mg; print(mg.solve('small', method='milp').status, mg.info()['solvers']['highs'])"
THEIRS = (
    "import highspy; h = highspy.Highs(); h.silent(); h.maximize(h.addVariable(ub=3)); print(h.getObjectiveValue())"
)
THEIRS_GLOBALLY = (
    "import os, sys; old = sys.getdlopenflags(); sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL); "
    f"{THEIRS}; sys.setdlopenflags(old)"
)
posix = pytest.mark.skipif(os.name == "nt", reason="It needs POSIX.")


def test_importing_does_not_start_the_engine(python):
    assert python("import sys, microgrid_engine; print('clr' in sys.modules)") == "False\n"


@pytest.mark.parametrize(
    "order",
    [(OURS, THEIRS, OURS), (THEIRS, OURS), pytest.param((THEIRS_GLOBALLY, OURS), marks=posix)],
    ids=["after", "before", "global"],
)
def test_highspy_works_beside_our_highs(python, order):
    ours = f"optimal {mg.info()['solvers']['highs']}"
    assert python("\n".join(order)).splitlines() == [ours if code == OURS else "3.0" for code in order]


@posix
def test_ctrl_c_interrupts_a_solve_with_no_end(village):
    fleet = mg.Case.fleet(100)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        mg.solve(fleet, method="milp", gap=0, time_limit=120)
    assert time.monotonic() - began < 120
    assert mg.solve(village).status == "optimal"


def test_threads_solve_at_once(shop):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda kw: mg.solve(shop(kw)).objective, range(16))) == pytest.approx(
            [3 * kw for kw in range(16)]
        )


@posix
def test_a_forked_process_is_told_why_it_cannot_solve(python):
    code = """
import os, microgrid_engine as mg
mg.info()
if os.fork():
    os.wait()
else:
    try:
        mg.solve("small")
    except mg.EngineError as error:
        print(error, flush=True)
    os._exit(0)
"""
    assert "spawn" in python(code)
