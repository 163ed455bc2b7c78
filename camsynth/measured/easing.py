"""Keeping the motion of a given cam clear of undercut.

A follower that rides a cam cannot undercut it. But over a sharp edge its lift is at the very limit,
and a fit overshoots that. So the fit is bounded, to the acceleration that a small nose gives.
"""

import math
from dataclasses import replace

import numpy as np

from camsynth.geometry.deviation import SUMMITS
from camsynth.geometry.extremes import maxima
from camsynth.geometry.grid import Grid
from camsynth.geometry.jet import Array, Jet
from camsynth.geometry.tolerances import JOINT_NUDGE
from camsynth.kinematics.cams import Cam
from camsynth.measured.smoothing import SPANS, Bounds, Smoother, SplineMotion

_LEAST_NOSE, _NOSE = 0.002, 0.008  # of the cam's radius
_MOST_ROUNDS = 8
_LEAST_STIFFNESS = 0.1  # a limper fit zigzags between its bounds
_NUDGE = 1e-5


def without_undercut(
    smoother: Smoother, stiffness: float, motion: SplineMotion, cam: Cam, size: float
) -> SplineMotion | None:
    """The nearest motion that the follower can follow; None if this one is."""
    if cam.is_sharp:
        return None
    limit, aim = cam.bend(_LEAST_NOSE * size), cam.bend(_NOSE * size)
    if not len(_too_tight(motion, cam, limit)):
        return None
    stiffness = max(stiffness, _LEAST_STIFFNESS)
    for _ in range(2):
        motion = replace(motion, spline=smoother.fit(stiffness))
        theta = Grid.over(motion.knots, math.tau / (4 * SPANS)).samples
        for _ in range(_MOST_ROUNDS):
            spline = smoother.fit(stiffness, _bounds(motion, theta, cam, aim))
            if not len(slips := _too_tight(motion := replace(motion, spline=spline), cam, limit)):
                break
            theta = np.append(theta, slips)  # where the fit got through between its bounds
        before, after = (motion(np.array(motion.joints) + way * JOINT_NUDGE)[1] for way in (-1, 1))
        if not len(slips) and (cam.pushes * (after - before) > 0).all():
            break
        # A kink that is too slight has turned the wrong way, so each is rounded off.
        smoother, motion = smoother.cornerless(), replace(motion, joints=())
    return motion


def _too_tight(motion: SplineMotion, cam: Cam, limit: float) -> Array:
    def bend(theta: Array) -> Array:
        return cam.contact(theta, motion(theta)).bend

    grid = Grid.over(motion.knots, math.tau / (16 * SPANS))
    sampled = bend(grid.samples)
    tightest = maxima(lambda theta: {0: bend(theta)}, grid, {0: sampled}, SUMMITS)[0]
    return np.append(grid.samples[sampled > limit], [tightest.at] * (tightest.value > limit))


def _bounds(motion: SplineMotion, theta: Array, cam: Cam, bend: float) -> Bounds:
    """The limit on the bend, made linear about a motion."""

    def utmost(lift: Array, velocity: Array) -> tuple[Array, Array]:
        """The acceleration that gives the bend, which is linear in it; and the way to ease it."""
        none, one = (cam.contact(theta, Jet(lift, velocity, 0 * lift + n)).bend for n in (0, 1))
        return (bend - none) / (one - none), np.sign(none - one)

    lift, velocity, _, _ = motion(theta).terms
    most, way = utmost(lift, velocity)
    by_lift = (utmost(lift + _NUDGE, velocity)[0] - most) / _NUDGE
    by_velocity = (utmost(lift, velocity + _NUDGE)[0] - most) / _NUDGE
    least = way * (most - by_lift * lift - by_velocity * velocity)
    return Bounds(theta, {0: -way * by_lift, 1: -way * by_velocity, 2: way}, least)
