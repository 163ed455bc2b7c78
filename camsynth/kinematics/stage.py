"""A stage of linkage between a follower and the tool."""

from typing import Protocol

from camsynth.geometry.jet import Array, Jet
from camsynth.units import Quantity


class Stage(Protocol):
    """Maps a driving link's position to a driven link's, and back, on one assembly branch.

    `theta` is the input angle, for the stages that the main shaft also moves. A position that
    the links cannot reach comes out as NaN.
    """

    @property
    def name(self) -> str:
        """What a message calls the stage."""

    @property
    def quantity(self) -> Quantity:
        """What the driven link's position measures."""

    def forward(self, theta: Jet, driving: Jet) -> Jet: ...

    def inverse(self, theta: Jet, driven: Jet) -> Jet: ...

    def transmission(self, theta: Array, driving: Array, driven: Array) -> Array:
        """The transmission angle: a right angle at best, and zero at a dead point."""

    def leeway(self, theta: Array, driving: Array, driven: Array, inverted: bool) -> Array:
        """An angle that is positive between the stage's dead points, and negative beyond them.

        `inverted` says that the driven link's position was given. The angle stays finite where
        the other is NaN, so that a short stretch out of reach is found between samples.
        """
