"""``python -m cpbq`` and the installed package, as a user meets them."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from cpbq import experiments

ROOT = Path(__file__).parent.parent


@pytest.fixture
def no_coco(tmp_path, monkeypatch):
    monkeypatch.setenv("CPBQ_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("CPBQ_OFFLINE", "1")


def command(arguments):
    """Run ``python -m cpbq`` in this process, and return its exit status."""
    with mock.patch("sys.argv", ["cpbq", *arguments]), pytest.raises(SystemExit) as stopped:
        runpy.run_module("cpbq", run_name="__main__")
    return stopped.value.code


def python(*arguments, **options):
    return subprocess.check_output([sys.executable, *arguments], text=True, **options)


def test_without_coco_the_other_tables_still_print(no_coco, capsys):
    assert command(["--trials", "50"]) == 0
    out, err = capsys.readouterr()
    assert "Binomial: 50 trials" in out
    assert "46.19%" in out
    assert out.count("exact") == 6
    assert err.startswith("MS-COCO is not available")


def test_coco_by_name_fails_without_it(no_coco, capsys):
    assert command(["coco", "--trials", "50", "binomial", "--json"]) == 1
    assert list(json.loads(capsys.readouterr().out)) == ["binomial"]


def test_json_holds_the_seeded_run(no_coco, capsys):
    command(["--json", "--trials", "300", "--seed", "7"])
    printed = json.loads(capsys.readouterr().out)
    for name in ["binomial", "heteroskedastic"]:
        for rule, summary in getattr(experiments, name)(trials=300, rng=7).summary.items():
            for key in ["failure_rate", "mean_risk", "mean_size"]:
                assert printed[name][rule][key] == getattr(summary, key)
    assert printed["binomial"]["hpd"]["mean_size"] is None


def test_the_coco_table(coco, capsys):
    assert command(["coco", "--trials", "20"]) == 0
    assert "MS-COCO: 20 trials, n = 1,000" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--trials", "1000000000000"], "the limit is 10,000,000"),
        (["--trials", "0"], "at least 1"),
        (["--seed", "-1"], "seed must be 0 or more"),
        (["mnist"], "choose from binomial"),
    ],
)
def test_bad_arguments(arguments, message, capsys):
    assert command(arguments) == 2
    assert message in capsys.readouterr().err


def test_a_terminal_gets_a_progress_bar():
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    python("-m", "cpbq", "binomial", "--trials", "50", stderr=terminal)
    os.write(terminal, b"\n")  # so that the read returns even if there was no bar
    assert "0/50" in os.read(screen, 4096).decode(errors="replace")
    os.close(terminal)
    os.close(screen)


def test_the_methods_import_only_numpy_and_scipy():
    loaded = python("-c", "import sys, cpbq; print(*sys.modules)").split()
    assert "cpbq._rules" in loaded
    assert not {"matplotlib", "seaborn", "pooch", "tqdm", "cpbq.experiments"} & set(loaded)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_it_runs_when_installed_elsewhere(route, tmp_path, no_coco):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "cpbq", source / "cpbq", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ["pyproject.toml", "README.md", "LICENSE"]:
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        python("-m", "build", "--wheel", "--no-isolation", source)
        (package,) = (source / "dist").glob("*.whl")
    else:
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for step in [["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]]:
            subprocess.run([*git, *step], check=True, capture_output=True)
        package = f"git+{source.as_uri()}"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    python("-m", "pip", "install", *offline, "--target", site, package)

    def files(folder):
        paths = (path for path in folder.rglob("*.*") if path.suffix != ".pyc")
        return {path.relative_to(folder) for path in paths}

    assert files(site / "cpbq") == files(source / "cpbq")
    elsewhere = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    assert python("-c", "import cpbq; print(cpbq.__file__)", **elsewhere).startswith(str(site))
    printed = python("-m", "cpbq", "--trials", "20", "--json", **elsewhere)
    assert list(json.loads(printed)) == ["binomial", "heteroskedastic"]
