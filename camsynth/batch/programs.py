"""What a G-code program cuts, read back from its text."""

import math
import re
from typing import NamedTuple

import numpy as np

from camsynth.geometry.chain import Chain

_WORD = re.compile(r"([A-Z])\s*([-+]?[\d.]+)")
_MOTIONS = {("G", float(code)) for code in range(4)}


class Cut(NamedTuple):
    """One run of the cutter below the part's top."""

    path: Chain  # in mm, as the contour's drawing has it
    depth: float
    feed: float  # mm/min, at its fastest
    compensation: float  # the G code in force


def cuts_in(text: str, degree_mm: float | None) -> tuple[list[Cut], set[object]]:
    """The cuts, and every other word: the modes, the spindle's speed and the safe height."""
    at = dict.fromkeys("XYZAF", 0.0)
    mode = {"motion": 0.0, "unit": 1.0, "compensation": 40.0, "timing": 94.0}
    runs: list[tuple[float, float, list[tuple[complex, complex, float, float]]]] = []
    others: set[object] = {"FAILED" in text}

    def point() -> complex:
        if degree_mm is None:
            return complex(at["X"], at["Y"]) * mode["unit"]
        return complex(at["A"] * degree_mm, at["X"] * mode["unit"])

    for line in re.sub(r"\(.*?\)", "", text).upper().splitlines():
        words = [(letter, float(number)) for letter, number in _WORD.findall(line)]
        given, start, height = dict(words), point(), at["Z"]
        for code in (number for letter, number in words if letter == "G"):
            group = {0: "motion", 4: "compensation", 9: "timing"}.get(int(code // 10), "")
            mode |= {"unit": 25.4} if code == 20 else {group: code}
        at |= {letter: given[letter] for letter in at.keys() & given.keys()}
        others |= {word for word in words if word[0] not in "XYZAFIJ"} - _MOTIONS
        others |= {("Z", max(at["Z"], 0.0)), ("Y", at["Y"] * bool(degree_mm))}
        if at["Z"] != height and at["Z"] < 0:
            runs.append((-at["Z"] * mode["unit"], mode["compensation"], []))
        if at["Z"] < 0 and (end := point()) != start:
            sweep = 0.0
            if turn := {2: -1, 3: 1}.get(int(mode["motion"])):
                centre = start + complex(given.get("I", 0), given.get("J", 0)) * mode["unit"]
                sweep = turn * (turn * np.angle((end - centre) / (start - centre)) % math.tau)
            feed = at["F"] * (abs(end - start) if mode["timing"] == 93 else mode["unit"])
            runs[-1][2].append((start, end, sweep, feed if mode["motion"] else math.inf))
    cuts = []
    for depth, compensation, moves in runs:
        *path, feeds = map(np.array, zip(*moves, strict=True))
        cuts.append(Cut(Chain(path[0], path[1], path[2]), depth, float(feeds.max()), compensation))
    return cuts, others
