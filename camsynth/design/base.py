"""What the design of every mechanism has."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from camsynth.design.kinds import UNIT, Choice, Choices, Folder, Name, Number, Switch
from camsynth.design.parameters import Parameters, declares, parameter
from camsynth.design.ranges import Ranges, bounds
from camsynth.errors import CamsynthError
from camsynth.readout import Readout
from camsynth.units import RADIANS_PER_SECOND_PER_RPM, SECONDS_PER, typed_amount
from camsynth.verdicts import Change

if TYPE_CHECKING:
    from camsynth.design.axes import Axis
    from camsynth.design.cam import CamDesign
    from camsynth.kinematics.mechanism import Mechanism

FORMAT_VERSION = 1
MOST_POINTS = 1_000_000
DEFAULT_FOLDER = Path("out")

SOURCES = ("motion", "lift-table", "contour", "pitch-curve", "ellipse")  # of a motion
RUN_KEYS = frozenset({"strict", "format"})  # `build` may override these, and they shape nothing
CONTOURS = ("cam", "counter-cam", "inner", "outer", "lower", "upper")  # that any design may have
GOALS = ("pressure-angle", "size", "acceleration", "contact-stress", "vibration", "torque")
PICTURE_FORMATS = ("svg", "png", "pdf", "html")
MOTION_FORMATS = ("csv", *PICTURE_FORMATS)
FORMATS = ("dxf", "csv", "gcode", "step", "stl", "laser", "xyz", "txt", "servo", *PICTURE_FORMATS)


def dotted(plain: Mapping[str, Any]) -> dict[str, Any]:
    """A design's saved keys, with those of its axes among them as `punch.phase`."""
    keys = {key: value for key, value in plain.items() if key != "axis"}
    for axis in plain.get("axis", ()):
        own = {"phase": axis["phase"], "ratio": axis["ratio"], **dotted(axis["design"])}
        keys |= {f"{axis['name'].lower()}.{key}": value for key, value in own.items()}
    return keys


class _Speed(Number):
    def parse(self, value: object) -> float | str:
        """It may be the time of one turn. A range's step may not, so `read` takes none."""
        time, unit = typed_amount(str(value))
        seconds = (time or 0) * SECONDS_PER.get(unit, 0)
        return super().parse(60 / seconds if seconds else value)


SPEED = _Speed(
    "rpm", 0.001, 1e6, {"rpm": 1.0, "rps": 60.0, "rad/s": 1 / RADIANS_PER_SECOND_PER_RPM}
)


def format_kind(names: Sequence[str]) -> Choices:
    return Choices(Choice(names, {"nc": "gcode", "g-code": "gcode", "stp": "step"}))


@declares
class Design(Parameters):
    """A mechanism's dimensions, motion, limits and outputs. A field is a flag with underscores."""

    mechanism: ClassVar[str]
    formats: ClassVar[Sequence[str]] = MOTION_FORMATS
    levers: ClassVar[Sequence[str]] = ()  # the keys that a hint may offer to change
    example: ClassVar[Mapping[str, Any]] = {}  # keys to start from, if the defaults will not do

    unit: str = parameter("mm", UNIT, "Of bare lengths, and of what is shown: mm or in.")
    rpm: float = parameter(
        100.0, SPEED, "Speed of the input shaft, or a turn's time, as 2s.", "Motion"
    )
    strict: bool = parameter(False, Switch(), "Treat a warning as a failure.", "Limits")
    vary: tuple[str, ...] = parameter(
        (), Ranges(), "Search this range for the best design. Repeat it for more keys.", "Search"
    )
    minimize: str | None = parameter(
        None, Choice(GOALS), f"What --vary makes least: {', '.join(GOALS)}.", "Search"
    )
    name: str = parameter(None, Name(), "Stem of the file names; else the command's.", "Output")
    out: Path | None = parameter(None, Folder(), "Folder for the files; else 'out'.", "Output")
    format: tuple[str, ...] = parameter(
        ("csv",), format_kind(MOTION_FORMATS), f"Any of {', '.join(MOTION_FORMATS)}.", "Output"
    )
    points: int = parameter(
        3600, Number(least=4, most=MOST_POINTS, whole=True), "Rows in each CSV.", "Output"
    )

    origin: Path | None = field(default=None, compare=False, repr=False)  # the design file

    def __post_init__(self) -> None:
        if self.name is None:
            object.__setattr__(self, "name", self.mechanism)
        super().__post_init__()
        if not self._typed_in:  # a twin's ranges are still in inches
            bounds(self, self.vary)

    def _validate(self) -> None:
        super()._validate()
        if self.minimize and not self.vary:
            raise CamsynthError("minimize: say what may change, with --vary KEY=FROM:TO.")

    def assemble(self) -> Mechanism:
        """The mechanism that these values describe. They must be `metric`."""
        raise NotImplementedError

    def solved(self) -> Self:
        """The design with any value that the mechanism solves for put in as a plain number."""
        return self

    def idle(self) -> Iterator[tuple[str, str]]:
        """The keys that have no effect on this design, each with the reason."""
        yield from ()

    @property
    def axes(self) -> Sequence[Axis]:
        """The designs that a machine joins, as they run in it."""
        return ()

    def adopting(self, axis: str, change: Change) -> Change:
        """A change to one of its axes, as a change to itself."""
        values = {f"{axis}.{key}": value for key, value in change.values.items()}
        return Change(values, f"{change.words} in the design of {axis}")

    def lagging(self, degrees: float) -> Self:
        """Keyed to a shaft so that its own zero comes this much later than the shaft's."""
        return self

    @property
    def cam_keys(self) -> CamDesign | None:
        """The design as that of a cam, and in mm, if it has a cam's keys."""
        return None

    @property
    def readout(self) -> Readout:
        return Readout(self.typed_unit)

    @property
    def table_unit(self) -> str:
        return self.typed_unit

    @property
    def table_readout(self) -> Readout:
        return self.readout._replace(unit=self.table_unit)

    @property
    def speed(self) -> float:
        return self.rpm * RADIANS_PER_SECOND_PER_RPM

    @property
    def folder(self) -> Path:
        return self.out or DEFAULT_FOLDER

    def input_files(self) -> dict[str, Path]:
        """The data files that the design reads, by key."""
        values = ((key, self[key]) for key in self.declared() if key != "out")
        return {key: value for key, value in values if isinstance(value, Path)}

    def copy_name(self, key: str) -> str:
        """A run keeps a copy of each data file, so that its saved design stands alone."""
        role = "input" if key in SOURCES else key
        return f"{self.name}-{role}{self[key].suffix.lower()}"

    def plain(self) -> dict[str, object]:
        copies = {key: self.copy_name(key) for key in self.input_files() if key in self.declared()}
        values = super().plain() | copies
        values.pop("out", None)
        head = {"format-version": FORMAT_VERSION, "mechanism": self.mechanism, "name": self.name}
        return head | values
