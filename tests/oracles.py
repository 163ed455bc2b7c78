"""Truth from outside camsynth: textbook laws, and followers that ride a DXF that ezdxf reads."""

from functools import cache
from pathlib import Path

import numpy as np
import shapely
from ezdxf.addons import iterdxf
from scipy.spatial import KDTree

import camsynth
from camsynth.search.resolving import searched

ROOT = Path(__file__).parent.parent
PROFILES = sorted((ROOT / "profiles").glob("*.toml"))

UNEQUAL = "rise 15 over 100 cycloid; dwell 40; fall 15 over 150 poly345; dwell"


def contents(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def cycloid(u):
    u = np.clip(u, 0, 1)
    return u - np.sin(2 * np.pi * u) / (2 * np.pi)


def poly345(u):
    u = np.clip(u, 0, 1)
    return 10 * u**3 - 15 * u**4 + 6 * u**5


def unequal(degrees):
    return 15 * (cycloid(degrees % 360 / 100) - poly345((degrees % 360 - 140) / 150))


def default_lift(degrees):
    return 20 * (cycloid(degrees % 360 / 120) - cycloid((degrees % 360 - 180) / 120))


def modulator_output(degrees):
    return 180 * (cycloid((degrees - 15) / 150) + cycloid((degrees - 195) / 150))


def second_derivative(law, degrees, step=0.01):
    """Per radian squared."""
    return (law(degrees + step) - 2 * law(degrees) + law(degrees - step)) / np.radians(step) ** 2


def table(path):
    with Path(path).open() as file:
        columns = [(name, float) for name in next(file).strip().split(",")]
        return np.loadtxt(file, columns, delimiter=",")


def stl(path):
    """A binary STL's triangles, by corner and coordinate."""
    rows = np.frombuffer(Path(path).read_bytes()[84:], "(3,)<f4,(3,3)<f4,<u2")
    return rows["f1"].astype(float)


def reference(name):
    return table(ROOT / "tests" / "reference" / f"{name}.csv")


def saved(design, folder=".", **options):
    result = camsynth.build(design, **options)
    camsynth.save(result, folder)
    return result


@cache
def settled(profile):
    """A profile's design, with what it leaves to a search filled in."""
    return searched(camsynth.load(profile)).design


def check(result, name, contour=None):
    return next(c for c in result.checks if c.name == name and contour in (None, c.contour))


def failures(result):
    return {c.name for c in result.checks if c.status == "fail"}


def xy(points):
    return np.column_stack([np.real(points), np.imag(points)])


def tree(rows):
    """Large leaves suit points that lie close together on a curve."""
    return KDTree(rows, leafsize=64, compact_nodes=False, balanced_tree=False)


def cut_entities(path):
    """Streamed: loading a whole document takes longer than most tests do."""
    return [entity for entity in iterdxf.modelspace(path) if entity.dxf.layer != "bore"]


def strands(path, sag=2e-6):
    """Each entity of a cut file, but for the bore, as a fine polyline."""
    found = []
    for entity in cut_entities(path):
        for part in entity.virtual_entities() if entity.dxftype() == "LWPOLYLINE" else [entity]:
            if part.dxftype() == "LINE":
                vertices = [part.dxf.start, part.dxf.end]
            elif part.dxftype() == "SPLINE":
                spline = part.construction_tool()
                knots = np.unique(spline.knots())
                steps = np.linspace(0, len(knots) - 1, 20_000)
                vertices = spline.points(np.interp(steps, range(len(knots)), knots))
            else:
                found.append(_arc(part.dxf, sag))
                continue
            found.append(np.array([complex(v.x, v.y) for v in vertices]))
    return found


def _arc(dxf, sag):
    span = np.radians((dxf.end_angle - dxf.start_angle) % 360)
    count = int(span * np.sqrt(dxf.radius / (8 * sag))) + 2
    angles = np.radians(dxf.start_angle) + np.linspace(0, span, count)
    return complex(dxf.center.x, dxf.center.y) + dxf.radius * np.exp(1j * angles)


class Drawn:
    """A contour as a DXF holds it, joined end to end in the order of its entities."""

    def __init__(self, path):
        parts = strands(path)
        if len(parts) > 1 and np.abs(parts[1][[0, -1]] - parts[0][-1]).min() > 1e-6:
            parts[0] = parts[0][::-1]
        self.gap = 0.0
        for index in range(1, len(parts)):
            end = parts[index - 1][-1]
            if abs(parts[index][-1] - end) < abs(parts[index][0] - end):
                parts[index] = parts[index][::-1]
            self.gap = max(self.gap, abs(parts[index][0] - end))
        self.parts = parts
        self.points = np.concatenate([parts[0][:1], *(part[1:] for part in parts)])
        self._dense = shapely.get_coordinates(
            shapely.LineString(xy(self.points)).segmentize(0.05)
        ) @ [1, 1j]
        self._tree = tree(xy(self._dense))

    @property
    def polygon(self):
        return shapely.Polygon(xy(self.points[:-1]))

    def left(self, points):
        """The distance to the left of the contour."""
        nearest = self._tree.query(xy(points))[1]
        first, sides = nearest + np.array([[-1], [0]]), len(self._dense) - 1
        closed = abs(self.points[0] - self.points[-1]) < 1e-6
        first = first % sides if closed else np.clip(first, 0, sides - 1)
        start, step = self._dense[first], np.diff(self._dense)[first]
        local = (points - start) / step
        distances = np.abs((local - np.clip(local.real, 0, 1)) * step)
        each = np.arange(len(points))
        return (np.sign(local.imag) * distances)[distances.argmin(axis=0), each]

    def distance(self, points):
        return np.abs(self.left(points))

    def height(self, normals):
        """How far the contour reaches along each direction."""
        return np.array([(self.points / normal).real.max() for normal in normals])


def solve(gap, low, high):
    """Bisection on arrays. The gap must change sign between the bounds."""
    sign = np.sign(gap(low))
    assert (sign * gap(high) < 0).all()
    for _ in range(28):
        middle = (low + high) / 2
        same = np.sign(gap(middle)) == sign
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return low
