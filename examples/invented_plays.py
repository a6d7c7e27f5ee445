"""Write plays.csv: three years of an invented listener. With a number, that many listeners.

python examples/invented_plays.py [LISTENERS]

Each listens in evening sittings, mostly to songs that they know. From 2023 on, finding a new song
makes them want another, so the tutorials have something to find.
"""

import csv
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np


def plays(name, rng):
    curiosity, evenings, heard, met = rng.uniform(0.08, 0.25), rng.uniform(0.15, 0.9), [], set()
    for day in np.flatnonzero(rng.random(3 * 365) < evenings).tolist():
        time, known = datetime(2022, 1, 1, 19) + timedelta(days=day), True
        for _ in range(rng.geometric(1 / 25)):
            chance = curiosity * (1 + len(heard) / 500) ** -0.25
            if not heard or rng.random() < chance * (1 if known or time.year < 2023 else 3):
                song = (f"Artist {rng.zipf(1.15) % 3000}", f"Song {rng.integers(1, 100)}")
            else:
                song = heard[int(len(heard) * rng.random() ** 0.5)]
            known = song in met
            met.add(song)
            heard.append(song)
            time += timedelta(seconds=int(rng.integers(150, 300)))
            yield name, time.isoformat(), *song


def write(listeners=1):
    with Path("plays.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["user", "time", "artist", "track"])
        for number in range(listeners):
            table.writerows(plays(f"listener {number + 1}", np.random.default_rng(number)))


if __name__ == "__main__":
    write(*map(int, sys.argv[1:]))
