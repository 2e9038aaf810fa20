import json
import socket
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from codegen.simulation import simulate
from derivations.cli import main
from derivations.commands import simulate as command
from derivations.targets import resolve_quantity

CASES = Path(__file__).parents[1] / "data" / "cases"
TARGET = f"{CASES / 'recovery.tex'}:par"
VALUES = {"r": "0.03", "gamma": "0.2", "delta": "0.4", "T": "5"}
SIZE = {"paths": 25_000, "steps": 4}


@pytest.fixture(scope="module")
def bond():
    return resolve_quantity(TARGET)


@pytest.fixture
def run(bond, monkeypatch):
    def invoke(*arguments, result=bond):
        monkeypatch.setattr(command, "resolve_quantity", lambda target: result)
        inputs = [f"{name}={value}" for name, value in VALUES.items()]
        options = [f"--{name}={value}" for name, value in SIZE.items()]
        words = ["simulate", TARGET, *inputs, *options, *arguments]
        return CliRunner().invoke(main, words, catch_exceptions=False)

    return invoke


def test_a_derived_formula_agrees(run):
    done = run()
    assert done.exit_code == 0
    assert "standard error" in done.stdout
    assert "\nagrees: " in done.stdout


def test_a_planted_wrong_formula_is_objected_to(run, bond):
    delta = bond.quantity.inputs["delta"]
    wrong = replace(bond.quantity, formula=bond.quantity.formula.subs(delta, delta * 19 / 20))
    done = run(result=replace(bond, quantity=wrong))
    assert done.exit_code == 1
    assert "\ndisagrees: " in done.stdout


def test_the_numbers_depend_on_the_seed_and_not_on_the_executor(bond):
    alone = simulate(bond.quantity, VALUES, **SIZE)
    assert len(alone.history) > 1
    for kind in ThreadPoolExecutor, ProcessPoolExecutor:
        with kind(2) as executor:
            assert simulate(bond.quantity, VALUES, executor=executor, **SIZE) == alone
    assert simulate(bond.quantity, VALUES, seed=1, **SIZE).value != alone.value


def test_a_dask_cluster_gives_the_same_numbers(run):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, scheduler_kwargs={"dashboard": False}, **loopback
    ) as cluster:
        remote = run("--json", "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 3
    assert json.loads(remote.stdout) == json.loads(run("--json", "--jobs", "1").stdout)


def test_a_scheduler_that_is_not_there_is_named(run):
    dask = pytest.importorskip("dask")
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        closed.bind(("127.0.0.1", 0))
        done = run("--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert done.exit_code == 2
    assert "cannot reach a Dask scheduler at tcp://127.0.0.1:" in done.stderr


def test_the_convergence_is_drawn(run, tmp_path):
    pytest.importorskip("matplotlib")
    assert run("--plot", str(tmp_path / "a.png")).exit_code == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    refused = run("--plot", str(tmp_path / "a.txt"))
    assert (refused.exit_code, refused.stdout) == (2, "")
