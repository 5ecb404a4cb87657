"""What taulib.display does in a kernel, as an editor drives it."""

from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from figures import start_kernel

from taulib.display import require_numbers

pytestmark = pytest.mark.xdist_group("editor")  # one worker, so that one kernel serves

IMPORTS = "import matplotlib.pyplot as plt\nfrom taulib.display import *\nhold_answers()"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("editor")


@pytest.fixture(scope="module")
def client(folder):
    manager, client = start_kernel(120, folder)
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture
def run(client):
    def run(cell, source, counts=True, **metadata):
        """Run the cell with this id. Return all that it sent, as text."""
        content = {"code": source, "silent": False, "store_history": counts, "stop_on_error": False}
        request = client.session.msg("execute_request", content)
        request["metadata"] = {"cellId": cell, **metadata}
        client.shell_channel.send(request)
        # Wait for the reply. A kernel can miss a request that comes while it is sending one.
        while client.get_shell_msg(timeout=120)["parent_header"]["msg_id"] != request["msg_id"]:
            pass
        sent = []
        while True:
            message = client.get_iopub_msg(timeout=120)
            if message["parent_header"].get("msg_id") != request["header"]["msg_id"]:
                continue
            if message["content"].get("execution_state") == "idle":
                return "\n".join(sent)
            if message["msg_type"] not in ("status", "execute_input"):
                sent.append(f"{message['msg_type']} {message['content']}")

    run("imports", IMPORTS)
    return run


def test_save_shows_what_it_wrote_and_warns_if_that_is_not_from_just_above(run):
    run("first", "figure().set_xlabel('first');")
    said = run("save", "save('a.pdf')")
    assert "axes first" in said and "image/png" in said and "Warning" not in said
    run("second", "figure().set_xlabel('second');")
    run("other", "x = 1")
    for _ in range(2):
        said = run("save", "save('a.pdf')")
        assert "axes second" in said and "image/png" in said and "cells ago" in said
    run("first", "figure().set_xlabel('first');")
    said = run("save", "save('a.pdf')")
    assert "axes first" in said and "Warning" not in said


def test_a_save_that_warns_keeps_each_file_that_it_changes(run, folder):
    assert "Warning" not in run("a", "table(['load'], [[1]]); save('p.csv')")
    for load in 2, 3:
        run("b", f"table(['load'], [[{load}]])")
        assert "Warning" not in run("save b", "save('q.csv')")
        said = run("save a", "save('p.csv')")
        assert "2 cells ago" in said and f"kept as p.old{load - 1}.csv" in said
    said = run("save a", "save('p.csv')")  # which changes nothing
    assert "3 cells ago" in said and "kept" not in said
    kept = {file.name: file.read_text().split()[1] for file in folder.glob("[pq].*csv")}
    assert kept == {"p.old1.csv": "1", "p.old2.csv": "2", "p.csv": "3", "q.csv": "3"}


@pytest.mark.parametrize("source, name", [("table(['x'], [])", "v.csv"), ("figure();", "v.pdf")])
def test_the_queries_of_a_variable_viewer_do_not_count(source, name, run):
    for cell in "x = 1", source:
        run("", cell)
        run("", "print(dir())", counts=False)
        run("", "print(dir())", counts=False)
    said = run("", f"save('{name}')")
    assert "Wrote" in said and "Warning" not in said


def test_the_table_that_was_shown_is_saved_in_both_formats(run):
    run("tables", "a = table(['shown'], []); b = table(['unseen'], []); a")
    said = run("save", "save('a.csv'); save('a.tex')")
    assert said.count("columns shown") == 2 and "Warning" not in said


def test_figures_that_are_left_open(run):
    run("open", "%config InlineBackend.close_figures = False")
    try:
        run("two", "figure().set_xlabel('one'); figure().set_xlabel('two')")
        assert "axes one" in run("chosen", "plt.figure(1); save('a.pdf')")
        said = run("new", "plt.close('all'); plt.xlabel('new'); save('a.pdf')")
        assert "axes new" in said and "Warning" not in said
        slider = "slider(lambda x: figure().set_xlabel(x), ['frame'], '{}', ''); save('a.pdf')"
        assert "axes frame" in run("slider", slider)
    finally:
        run("close", "%config InlineBackend.close_figures = True\nplt.close('all')")


def test_the_latest_figure_need_not_come_from_figure(run):
    run("ours", "figure().set_xlabel('ours');")
    run("theirs", "plt.plot([1, 2]); plt.xlabel('theirs'); plt.show()")
    said = run("save", "save('a.pdf')")
    assert "axes theirs" in said and "Warning" not in said


def test_a_refused_parameter_shows_its_reason_alone(run):
    refused = run("limits", "require_numbers(n=2)\nraise ValueError('n is too small')")
    assert "n is too small" in refused and "Traceback" not in refused
    assert "Traceback" in run("later", "1 / 0")


@pytest.mark.parametrize(
    "source, tags, is_folded, editor, is_held",
    [
        ("42", ["solution"], True, {"deletedCells": []}, True),
        ("42", ["solution"], True, {}, False),  # as VS Code sends it
        ("42", ["solution"], False, {"deletedCells": []}, False),
        ("1 / 0", ["solution"], True, {"deletedCells": []}, False),
        ("42", ["hide-input"], True, {"deletedCells": []}, False),
    ],
)
def test_only_a_folded_solution_holds_its_answer(source, tags, is_folded, editor, is_held, run):
    said = run("answer", source, tags=tags, jupyter={"source_hidden": is_folded}, **editor)
    assert said.count("clear_output") == said.count("unfold this cell") == is_held


def test_numbers_pass_in_any_form():
    require_numbers(a=1, b=np.float32(2), c=Fraction(1, 3), d=np.array(4), e=mpmath.mpf(5))
    require_numbers(shape=(2,), a=(1, 2), b=range(2), c=np.ones(2), d=pd.Series([1, 2], [5, 6]))
    require_numbers(shape=None, real=False, a=1j, b=[[1, 2j]])


@pytest.mark.parametrize(
    "value",
    [(0, 2), "0.2", None, 1j, np.complex128(1), [], {1}, [1, [2]], np.nan, mpmath.mpc(1, 1)],
)
def test_anything_else_is_named(value):
    with pytest.raises(ValueError, match="^share must be one real number: got"):
        require_numbers(n=1, share=value)
