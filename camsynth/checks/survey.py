"""The true extremes of everything that the checks judge, found in one search."""

import numpy as np

from camsynth.geometry.extremes import Peak, maxima
from camsynth.geometry.jet import Array
from camsynth.kinematics.body import Surveyed
from camsynth.kinematics.cams import Cam, Contact
from camsynth.kinematics.mechanism import Mechanism, Pose
from camsynth.motion.factors import first_jump, jumps

Key = tuple[str, str | int]  # what is measured, and on what; a leading minus marks a minimum


class Survey:
    """A mechanism sampled over its cycle, whatever `--points` is, and its extremes."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism = mechanism
        drive = mechanism.drive
        self.grid = drive.grid()
        self.pose = drive.pose(self.grid.samples)
        self.contacts = self._contacts(self.pose)
        gain = drive.output_gain(self.pose)
        self.jump = first_jump(*jumps(self.pose.output, self.grid, gain, drive.motion.drops))
        self._peaks = maxima(self._measure, self.grid, self._measures(self.pose, self.contacts))

        reached = np.isfinite(self.pose.lift.value + self.pose.output.value)
        self.out_of_reach = None if reached.all() else int(reached.argmin())

    def most(self, what: str, of: str | int = "") -> Peak:
        return self._peaks[what, of]

    def least(self, what: str, of: str | int = "") -> Peak:
        return -self._peaks[f"-{what}", of]

    def of_cam(self, cam: Cam) -> Surveyed:
        own = (what[1:] for what, of in self._peaks if of == cam.name and what[0] == "-")
        extents = {what: (self.least(what, cam.name), self.most(what, cam.name)) for what in own}
        return Surveyed(cam, self.contacts[cam.name], extents)

    def own_peaks(self) -> dict[str, float]:
        return {str(of): peak.value for (what, of), peak in self._peaks.items() if what == "own"}

    def _contacts(self, pose: Pose) -> dict[str, Contact]:
        return {cam.name: cam.contact(pose.theta.value, pose.lift) for cam in self.mechanism.cams}

    def _measure(self, theta: Array) -> dict[Key, Array]:
        pose = self.mechanism.drive.pose(theta)
        return self._measures(pose, self._contacts(pose))

    def _measures(self, pose: Pose, contacts: dict[str, Contact]) -> dict[Key, Array]:
        mechanism, theta = self.mechanism, pose.theta.value
        inverted = mechanism.drive.given_at == "output"
        rates = mechanism.in_time(pose.output)
        measures: dict[Key, Array] = {("rate", order): np.abs(rates[order]) for order in (1, 2, 3)}
        for name, values in mechanism.peaks(pose).items():
            measures["own", name] = values
        for index, stage in enumerate(mechanism.drive.stages):
            ends = pose.joints[index].value, pose.joints[index + 1].value
            measures["-leeway", index] = -stage.leeway(theta, *ends, inverted)
            measures["-transmission", index] = -stage.transmission(theta, *ends)
        for cam in mechanism.cams:
            contact = contacts[cam.name]
            measures["pressure", cam.name] = cam.pressure_angle(contact)
            for what, values in cam.measures(contact).items():
                measures[what, cam.name], measures[f"-{what}", cam.name] = values, -values
        return measures
