"""`python -m tests.year`: soak many seeds, replay one, or plant faults."""

import argparse
import os
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import repeat
from pathlib import Path

from tests.year import planted
from tests.year.run import MONTH, Story, play
from tests.year.shrink import shrunk, told


def _seeds(asked):
    return range(asked.first, asked.first + asked.seeds)


def _summary(seed):
    played = play(Story.of(seed))
    return seed, played.failure and str(played.failure), played.days_lived, played.commands


def soak(asked):
    started, seeds = time.monotonic(), _seeds(asked)
    failed, days, commands = [], 0, 0
    with ProcessPoolExecutor(asked.processes) as pool:
        for seed, failure, lived, ran in pool.map(_summary, sorted(seeds, key=lambda seed: -Story.of(seed).days)):
            days, commands = days + lived, commands + ran
            if failure:
                failed.append(seed)
                print(f"Seed {seed} fails with {failure}", flush=True)
    took = time.monotonic() - started
    print(
        f"{len(seeds) - len(failed)} of {len(seeds)} seeds passed: {days:,} days, {commands:,} commands, {took:.0f} s."
    )
    if failed and not asked.unshrunk:
        print(told(shrunk(play(Story.of(min(failed, key=lambda seed: Story.of(seed).days))))))
    return bool(failed)


def replay(asked):
    only = None if asked.only is None else frozenset(asked.only.split())
    if asked.keep:
        asked.keep.mkdir(parents=True)
    played = play(Story(asked.seed, asked.days or Story.of(asked.seed).days, only), asked.keep)
    if played.failure:
        print(told(shrunk(played) if asked.shrink else played))
    else:
        print("\n".join([*played.record, f"Seed {asked.seed} passes."]))
    return bool(played.failure)


def first_failure(asked):
    plays = (play(Story(seed, MONTH)) for seed in _seeds(asked))
    print(next((f"seed {one.story.seed}: {one.failure.kind}" for one in plays if one.failure), ""))


def plant(asked):
    faults, caught = [planted.FAULTS[number - 1] for number in asked.numbers] or planted.FAULTS, 0
    with ThreadPoolExecutor(asked.processes) as pool:
        for fault, found in zip(faults, pool.map(planted.first_failure, faults, repeat(_seeds(asked))), strict=True):
            caught += bool(found)
            print(f"{fault.title}: {f'caught by {found}' if found else 'MISSED'}", flush=True)
    print(f"{caught} of {len(faults)} faults were caught within {asked.seeds} seeds.")
    return caught < len(faults)


def _parser():
    parser = argparse.ArgumentParser(prog="python -m tests.year")
    commands = parser.add_subparsers(required=True)
    seeds = argparse.ArgumentParser(add_help=False)
    seeds.add_argument("--seeds", type=int, default=200)
    seeds.add_argument("--first", type=int, default=1)
    seeds.add_argument("--processes", type=int, default=os.cpu_count())
    many = commands.add_parser("soak", parents=[seeds], help="Play many seeds, and shrink one that fails.")
    many.add_argument("--unshrunk", action="store_true", help="Only list the seeds that fail.")
    many.set_defaults(command=soak)
    one = commands.add_parser("replay", help="Play one seed, and print every command.")
    one.add_argument("seed", type=int)
    one.add_argument("--days", type=int)
    one.add_argument("--only", help="The events and the disorder to leave in.")
    one.add_argument("--shrink", action="store_true", help="If it fails, look for its shortest story.")
    one.add_argument("--keep", type=Path, help="A new folder for the book and its files.")
    one.set_defaults(command=replay)
    faults = commands.add_parser("plant", parents=[seeds], help="Plant each fault in a copy, and see a seed fail.")
    faults.add_argument("numbers", type=int, nargs="*", help="Which faults. Default: all.")
    faults.set_defaults(command=plant)
    first = commands.add_parser("first-failure", parents=[seeds], help="Play a month of each seed until one fails.")
    first.set_defaults(command=first_failure)
    return parser


if __name__ == "__main__":
    arguments = _parser().parse_args()
    raise SystemExit(arguments.command(arguments))
