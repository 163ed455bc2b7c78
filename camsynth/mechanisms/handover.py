"""The handover of the weft between two rapiers that run one law, the taker some way ahead.

They come from opposite sides, so they meet where s(θ) + s(θ + shift) is greatest. There their
relative speed is zero, and both move the giver's way.
"""

import math

import numpy as np

from camsynth.errors import InfeasibleError
from camsynth.geometry.extremes import maximum
from camsynth.geometry.grid import Grid
from camsynth.kinematics.mechanism import Drive
from camsynth.units import LENGTH
from camsynth.verdicts import shaft_degrees

_SCAN_STEP = 2.0  # degrees of shift


def figures(drive: Drive, speed: float, shift_deg: float) -> dict[str, float]:
    shift, knots = math.radians(shift_deg), drive.motion.knots
    grid = Grid.over(
        np.unique(np.round([*knots, *((knots - shift) % math.tau)], 9)), drive.step / 2
    )

    meeting = maximum(lambda theta: drive.position(theta) + drive.position(theta + shift), grid)
    theta = np.array([meeting.at, meeting.at + shift])
    _, velocity, acceleration = drive.pose(theta, 2).output.terms
    # A peak's place is found less sharply than its height; one Newton step mends that.
    step = -velocity.sum() / acceleration.sum() if acceleration.sum() < 0 else 0.0
    step = step if abs(step) < drive.step / 10 else 0.0
    return {
        "handover_deg": shaft_degrees(meeting.at + step),
        "handover_speed_m_s": float(velocity[0] + step * acceleration[0]) * speed * LENGTH.to_si,
        "reach_lost_mm": 2 * maximum(drive.position, grid).value - meeting.value,
    }


def shift_for(drive: Drive, speed: float, wanted: float) -> float:
    """The least shift, in degrees, at which the weft changes hands at a speed in m/s."""
    from scipy.optimize import brentq

    def lack(shift: float) -> float:
        return wanted - figures(drive, speed, shift)["handover_speed_m_s"]

    if not wanted or lack(0.0) <= 0:
        return 0.0
    least_lack = wanted
    for shift in np.arange(_SCAN_STEP, 180, _SCAN_STEP).tolist():
        if (lacking := lack(shift)) <= 0:
            return round(float(brentq(lack, shift - _SCAN_STEP, shift, xtol=1e-7)), 6)
        least_lack = min(least_lack, lacking)
    raise InfeasibleError(
        f"No phase shift gives a handover at {wanted:g} m/s; the most is about "
        f"{wanted - least_lack:.3g} m/s. Ask for less, or raise --rpm.",
        check="search",
    )
