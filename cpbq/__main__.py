"""``python -m cpbq``: run the paper's experiments, and print each table beside the paper's."""

import argparse
import dataclasses
import json
import os
import sys
from collections.abc import Mapping

from cpbq import __version__, experiments
from cpbq.datasets import DataUnavailableError

_EXPERIMENTS = {"binomial": "Binomial", "heteroskedastic": "Heteroskedastic", "coco": "MS-COCO"}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m cpbq",
        description="Run the experiments of Snell and Griffiths (ICML 2025).",
        epilog="CPBQ_DATA_DIR names the folder for MS-COCO; CPBQ_OFFLINE=1 forbids its download.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "names",
        nargs="*",
        metavar="experiment",
        help=f"any of {', '.join(_EXPERIMENTS)} (default: all three)",
    )
    parser.add_argument("--trials", type=int, default=10_000, metavar="N", help="default: 10000")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    parser.add_argument("--version", action="version", version=f"cpbq {__version__}")
    return parser


def _show(name: str, run: experiments.Run) -> None:
    beside: dict[str, Mapping[str, experiments.Summary]] = {"paper": experiments.PAPER[name]}
    if exact := getattr(experiments, f"exact_{name}", None):
        beside["exact"] = exact()
    settings = f"n = {run.n:,}, alpha = {run.alpha:g}, beta = {run.beta:g}"
    print(f"{_EXPERIMENTS[name]}: {run.trials:,} trials, {settings}\n")
    print(f"{run.table(beside=beside)}\n", flush=True)


def _main() -> int:
    parser = _parser()
    options = parser.parse_intermixed_args()
    for name in options.names:
        if name not in _EXPERIMENTS:
            parser.error(f"no experiment is called {name!r}; choose from {', '.join(_EXPERIMENTS)}")
    if options.seed < 0:
        parser.error(f"the seed must be 0 or more, not {options.seed}")

    results, status = {}, 0
    for name in dict.fromkeys(options.names or _EXPERIMENTS):
        try:
            run = getattr(experiments, name)(trials=options.trials, rng=options.seed, progress=True)
        except DataUnavailableError as error:
            print(error, file=sys.stderr)
            status = 1 if options.names else 0
            continue
        except ValueError as error:
            parser.error(str(error))
        results[name] = {rule: dataclasses.asdict(row) for rule, row in run.summary.items()}
        if not options.json:
            _show(name, run)
    if options.json:
        print(json.dumps(results, indent=2))
    return status


if __name__ == "__main__":
    try:
        sys.exit(_main())
    except BrokenPipeError:  # piped into `head`, say; Python must not try to flush again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
