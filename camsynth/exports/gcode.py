"""G-code: one milling program for each contour."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from camsynth.checks.examined import Contour
from camsynth.result import Build
from camsynth.shop.moves import Moves
from camsynth.shop.toolpaths import DECIMALS, Pass, depths

_PLUNGE_SHARE = 0.5  # of the feed
_COMPENSATION = {1: "G41", -1: "G42"}


def files(build: Build) -> Iterator[tuple[str, bytes]]:
    forced = [comment("FAILED ITS CHECKS: written by force")] * (not build.examined.ok)
    for contour, passes, _ in build.programs:
        if passes:
            text = "".join(f"{line}\n" for line in chain(forced, _Writer(contour).lines(passes)))
            yield f"{contour.design.name}-{contour.cam.name}.nc", text.encode()


def comment(text: str) -> str:
    """Brackets would end the comment, and some controllers act on ! ~ ? % even inside one."""
    return f"({re.sub(r'[^A-Za-z0-9 .,:+-]', '_', text)[:68]})"


class _Writer:
    def __init__(self, contour: Contour) -> None:
        self._design = design = contour.design
        self._cam, self._rotary = contour.cam, contour.cam.body.axes.degree_mm is not None
        self._decimals = DECIMALS[design.output_unit]
        self._safe = f"G0 Z{self._length(design.safe_height)}"

    def lines(self, passes: Sequence[Pass]) -> Iterator[str]:
        design, unit = self._design, self._design.output_unit
        yield comment(f"camsynth {self._cam.name}: {design.name}")
        cutter = self._length(design.cutter_radius or 0)
        yield comment(f"cutter radius {cutter} {unit}, {design.milling} milling")
        yield comment(f"{self._cam.body.axes.origin}, Z0 on top of the part")
        yield f"{'G21' if unit == 'mm' else 'G20'} G17 G90 G94 G40"
        yield self._safe
        yield f"S{design.spindle} M3"
        for depth in depths(design):
            for one in passes:
                yield from self._pass(one, depth)
        yield "M5"
        yield "M2"

    def _pass(self, one: Pass, depth: float) -> Iterator[str]:
        design, moves = self._design, one.moves
        feed = f"F{self._length(design.feed)}"
        if one.compensation:
            # The offset comes on and goes off above the part, along the path's own direction.
            path, run_up = moves.chain(), 3 * (design.cutter_radius or 0) / design.file_unit_mm
            yield f"G0 {self._place(moves.points[0] - run_up * path.start_tangent[0])}"
            yield f"{_COMPENSATION[one.compensation]} D1 G1 {self._place(moves.points[0])} {feed}"
        else:
            yield f"G0 {self._place(moves.points[0])}"
        yield f"G1 Z{self._length(-depth)} F{self._length(design.feed * _PLUNGE_SHARE)}"
        yield from self._turning(moves) if self._rotary else self._flat(moves, feed)
        yield self._safe
        if one.compensation:
            yield f"G40 G1 {self._place(moves.points[-1] + run_up * path.end_tangent[-1])}"

    def _flat(self, moves: Moves, feed: str) -> Iterator[str]:
        rows = zip(
            moves.points[1:].tolist(), moves.centres.tolist(), moves.turns.tolist(), strict=True
        )
        for index, (end, centre, turn) in enumerate(rows):
            words = ["G1" if not turn else "G3" if turn > 0 else "G2", self._place(end)]
            if turn:
                words.append(f"I{self._number(centre.real)} J{self._number(centre.imag)}")
            yield " ".join(words + [feed] * (index == 0))

    def _turning(self, moves: Moves) -> Iterator[str]:
        """Inverse time holds the feed along the surface, whatever the mix of the two axes."""
        yield "G93"
        for end, length in zip(
            moves.points[1:].tolist(), moves.chain().length.tolist(), strict=True
        ):
            yield f"G1 {self._place(end)} F{self._number(min(self._design.feed / length, 9999))}"
        yield "G94"

    def _place(self, point: complex) -> str:
        x, y = self._number(point.real), self._number(point.imag)
        return f"X{y} Y{self._number(0)} A{x}" if self._rotary else f"X{x} Y{y}"

    def _length(self, millimetres: float) -> str:
        return self._number(millimetres / self._design.file_unit_mm)

    def _number(self, value: float) -> str:
        return f"{round(value, self._decimals) + 0.0:.{self._decimals}f}"
