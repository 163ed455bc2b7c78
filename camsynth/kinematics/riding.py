"""What the output does when the follower rides a real contour instead of the exact one."""

import numpy as np

from camsynth.geometry.deviation import SUMMITS, Overlay
from camsynth.geometry.extremes import Peak, maximum
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array
from camsynth.kinematics.cams import Cam
from camsynth.kinematics.mechanism import Drive


def output_error(drive: Drive, cam: Cam, contour: Overlay, theta: Array) -> Array:
    """The output that a contour gives, less the one asked for; NaN where the follower jams."""
    pose = drive.pose(theta, 0)
    lift = cam.ride(contour.chain, theta, pose.lift.value, contour.place_of(theta).astype(int))
    error: Array = drive.output_for(theta, lift) - pose.output.value
    return error


def greatest_output_error(drive: Drive, cam: Cam, contour: Overlay, grid: Grid) -> Peak:
    """In the output's own unit, and infinite if the follower jams."""

    def size(theta: Array) -> Array:
        return np.nan_to_num(np.abs(output_error(drive, cam, contour, theta)), nan=1e200)

    peak = maximum(size, grid, SUMMITS)
    return Peak(peak.value * drive.quantity.to_unit if peak.value < 1e100 else np.inf, peak.at)
