"""Runs knapcore and its peers on the same instances, checks each answer and keeps the results."""

import argparse
import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import knapcore
import solvers
from contender import SOLVED, WRONG, Contender, Outcome
from solvers import OURS, Answer, Instance
from timing import machine


class Result(NamedTuple):
    ending: str
    seconds: float
    value: int | None


Heat = dict[str, Result]  # One instance's results, by the solver's name.


def release_folder(folder: str) -> str:
    if solvers.name_of(folder) != solvers.RELEASE:
        raise argparse.ArgumentTypeError(f"{folder} has no knapcore/__init__.py")
    return folder


def options(description: str, cap: float, own_cap: float | None = None) -> argparse.ArgumentParser:
    """The options that every race has."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--peers", nargs="+", default=[], help="shared libraries (see solvers.py), ortools, milp")
    add(
        "--release", type=release_folder, help="also time the knapcore that is built in this folder"
    )
    add("--cap", type=float, default=cap, help="a peer's seconds an instance (%(default)s)")
    add("--own-cap", type=float, default=own_cap or cap, help="knapcore's (%(default)s)")
    add("--seed", type=int, default=0, help="another seed gives other instances")
    add("--json", type=Path, help="write a line of JSON for each instance here, as it ends")
    add("--earlier", type=Path, help="take peers that are not run from this earlier --json file")
    return parser


def holds(instance: Instance, answer: Answer) -> bool:
    """Whether the counts are feasible and have the value claimed, in Python's own integers."""
    chosen = np.flatnonzero(answer.counts)
    columns = answer.counts, instance.values, instance.weights, instance.copies
    value = weight = 0
    for count, item_value, item_weight, copies in zip(
        *(column[chosen].tolist() for column in columns), strict=True
    ):
        if not 0 <= count <= copies:
            return False
        value += count * item_value
        weight += count * item_weight
    return weight <= instance.capacity and value == answer.value


def _result(instance: Instance, outcome: Outcome) -> Result:
    ending, answer = outcome
    if ending == SOLVED and answer.counts is not None and not holds(instance, answer):
        ending = WRONG
    return Result(ending, answer.seconds, answer.value)


class Race:
    """A run of knapcore against the peers that are present."""

    def __init__(self, settings: argparse.Namespace, expected: Iterable[str]) -> None:
        self.settings = settings
        present = [source for source in settings.peers if solvers.is_present(source)]
        own = [OURS, settings.release] if settings.release else [OURS]
        self.contenders = [Contender(source, settings.own_cap) for source in own]
        self.contenders += [Contender(source, settings.cap) for source in present]
        self.earlier = _read(settings.earlier) if settings.earlier else {}
        running = [contender.name for contender in self.contenders]
        recorded = {name for heat in self.earlier.values() for name in heat}
        self._recalled = sorted(recorded.difference(running))
        self.peers = running[1:] + self._recalled
        self.heats: dict[str, Heat] = {}
        self.counts: np.ndarray | None = None  # knapcore's, in the last heat
        self.faults: list[str] = []
        if settings.json:
            settings.json.write_text("")
        self._introduce({*expected, *map(solvers.name_of, settings.peers)})

    def _introduce(self, wanted: set[str]) -> None:
        print(f"knapcore {knapcore.__version__} on {machine()}.")
        print(
            f"What is not solved counts at the cap: {self.settings.cap:g} s for a peer,"
            f" {self.settings.own_cap:g} s for knapcore."
        )
        print(f"Absent peers: {', '.join(sorted(wanted.difference(self.peers))) or 'none'}.")
        if self._recalled:
            print(f"Not run, but taken from an earlier run: {', '.join(self._recalled)}.")

    def warm_up_on(self, *candidates: Instance) -> None:
        """Each solver takes the first that is quick for it, or else an easy instance."""
        easy = knapcore.generate("uncorrelated", 1000, seed=0)
        for contender in self.contenders:
            contender.warm_up_on(*candidates, Instance.of(easy.values, easy.weights, easy.capacity))

    def run(self, key: str, instance: Instance, without: Iterable[str] = ()) -> Heat:
        """Time every solver but those in `without` on the instance that `key` names."""
        outcomes = {c.name: c.run(instance) for c in self.contenders if c.name not in without}
        self.counts = outcomes[OURS].answer.counts
        heat = {name: _result(instance, outcome) for name, outcome in outcomes.items()}
        earlier = self.earlier.get(key, {})
        heat |= {name: earlier[name] for name in self._recalled if name in earlier}
        self._compare(key, heat)
        self.heats[key] = heat
        if self.settings.json:
            results = {name: result._asdict() for name, result in heat.items()}
            with self.settings.json.open("a") as log:
                print(json.dumps({"instance": key, "results": results}), file=log)
        return heat

    def _compare(self, key: str, heat: Heat) -> None:
        """An optimum that another solver beats is wrong. It keeps the time that it took."""
        solved = {name: result for name, result in heat.items() if result.ending == SOLVED}
        best = max((result.value for result in solved.values()), default=None)
        for name, result in solved.items():
            if result.value < best:
                heat[name] = result._replace(ending=WRONG)
        for name, result in heat.items():
            if name.startswith(OURS) and result.ending == WRONG:
                self.faults.append(f"{key}: {name} is wrong: {heat}")

    def finish(self) -> None:
        """Say how each solver's runs ended, and exit with an error if knapcore was ever wrong."""
        print()
        for name in [OURS, *self.peers]:
            endings = Counter(heat[name].ending for heat in self.heats.values() if name in heat)
            print(f"- {name}: {', '.join(f'{n} {ending}' for ending, n in endings.items())}")
        confirmed = sum(map(_is_confirmed, self.heats.values()))
        print(f"- A peer confirmed knapcore's optimum on {confirmed} of {len(self.heats)}.")
        if self.faults:
            raise SystemExit("\n".join(self.faults))


def _is_confirmed(heat: Heat) -> bool:
    solved = [name for name, result in heat.items() if result.ending == SOLVED]
    return OURS in solved and not all(name.startswith(OURS) for name in solved)


def _read(path: Path) -> dict[str, Heat]:
    lines = map(json.loads, path.read_text().splitlines())
    return {
        line["instance"]: {name: Result(**result) for name, result in line["results"].items()}
        for line in lines
    }
