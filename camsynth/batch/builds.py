"""Building, or checking, files and folders of designs."""

import glob
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from camsynth.batch.workers import cores, each
from camsynth.checks.examined import summary as bare_summary
from camsynth.design.base import DEFAULT_FOLDER, FORMATS, Design, format_kind
from camsynth.design.files import was_saved
from camsynth.errors import CamsynthError, led_by
from camsynth.exports.atomic import write_all
from camsynth.exports.contents import contents
from camsynth.exports.saving import leftovers, write
from camsynth.mechanisms.registry import load
from camsynth.pipeline import build
from camsynth.reports import words
from camsynth.result import build_of
from camsynth.verdicts import of_input

_INDEX = "index.html"


@dataclass
class Outcome:
    """What became of one design file."""

    path: Path
    summary: dict[str, Any]
    ok: bool = False
    withheld: bool = False  # its machining files
    error: str = ""
    stale: Sequence[str] = ()
    left: Sequence[str] = ()  # over from an earlier run
    design: Design | None = None
    files: dict[str, bytes] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return str(self.summary["name"])

    @property
    def verdict(self) -> str:
        if self.error or not self.ok:
            return "error" if self.error else "fail"
        return "stale" if self.stale else str(self.summary["status"])

    @property
    def exit_code(self) -> int:
        return {"error": 2, "fail": 1, "stale": 1}.get(self.verdict, 0)

    @property
    def problems(self) -> list[str]:
        left = [words.left_over(self.left)] * bool(self.left)
        return [*words.problems(self.summary), *self.stale, *left]

    def entry(self, page: str) -> dict[str, Any]:
        """Its row on a batch's index page."""
        row = {"name": self.name, "mechanism": self.summary["mechanism"] or "", "page": page}
        return row | {"verdict": self.verdict, "problems": self.problems}

    @classmethod
    def refused(cls, path: Path, error: str) -> "Outcome":
        error = error if error.startswith(str(path)) else f"{path}: {error}"
        summary = bare_summary(path.stem, None, {}, of_input("fail", error))
        return cls(path, summary | {"files": []}, error=error)


@dataclass(frozen=True)
class _Job:
    """The work on one design file. It runs in a worker, and returns the files unwritten."""

    out: Path | None
    formats: tuple[str, ...] | None
    strict: bool
    force: bool
    check: bool

    def load(self, path: Path) -> Design:
        design = load(path)
        changes: dict[str, object] = {"out": self.out or design.folder}
        if self.formats is not None:  # a mechanism without a cam writes those that it has
            changes["format"] = [name for name in self.formats if name in design.formats]
        return design.changed(changes | {"strict": self.strict or design.strict})

    def __call__(self, path: Path) -> Outcome:
        try:
            built = build_of(result := build(self.load(path), force=self.force))
            if self.check:
                from camsynth.batch.stale import checked

                return Outcome(path, summary := checked(built), result.ok, stale=summary["stale"])
            files, summary = contents(built)
        except CamsynthError as error:
            return Outcome.refused(path, str(error))
        except Exception as error:  # A fault of ours in one design must not stop the others.
            return Outcome.refused(path, f"internal error: {error!r}")
        withheld = not built.is_machined
        return Outcome(path, summary, result.ok, withheld, design=result.design, files=files)


class Batch:
    """Design files, found and checked for clashing names before anything is written."""

    def __init__(
        self,
        paths: Sequence[Path],
        *,
        out: Path | None,
        formats: str | None,
        strict: bool,
        force: bool,
        check: bool,
    ) -> None:
        self._job = _Job(out, _parsed_formats(formats), strict, force, check)
        paths = [match for path in paths for match in _expanded(path)]
        found = {file.resolve(): file for path in paths for file in _design_files(path, out)}
        self._inputs: set[Path] = set()
        copies = self._refuse_shared_names(found.values(), typed=set(paths))
        found = {place: file for place, file in found.items() if file not in copies}
        self._paths, self._sources = list(found.values()), set(found)

    def __len__(self) -> int:
        return len(self._paths)

    def run(self, jobs: int | None) -> Iterator[Outcome]:
        owners: dict[str, str] = {}  # of the files that two differently named designs could share
        reports: dict[Path, list[dict[str, Any]]] = {}
        refused = []
        for outcome in each(self._job, self._paths, min(jobs or cores(), len(self))):
            if (design := outcome.design) is not None:
                folder = design.folder
                try:
                    self._claim(owners, folder, outcome)
                    write(design, outcome.files, folder, self._sources, self._inputs)
                    if not outcome.withheld:
                        outcome.left = leftovers(design, outcome.files, folder)
                except CamsynthError as error:
                    outcome = Outcome.refused(outcome.path, str(error))
                if pages := [name for name in outcome.files if name.endswith(".html")]:
                    reports.setdefault(folder, []).append(outcome.entry(pages[-1]))
            if outcome.error:
                refused.append(outcome.entry(""))
            yield outcome
        for folder, entries in reports.items():
            from camsynth.reports.page import index_page

            write_all(folder, {_INDEX: index_page(refused + entries)})

    def _refuse_shared_names(self, paths: Iterable[Path], typed: set[Path]) -> set[Path]:
        """Returns the copies that an earlier run saved of other designs in the batch."""
        by_name: dict[str, list[Path]] = {}
        for path in paths:
            try:
                design = load(path)
            except CamsynthError:
                continue  # reported in its turn
            # Names that differ only in case clash too, on Windows and macOS.
            by_name.setdefault(design.name.casefold(), []).append(path)
            if not was_saved(path):
                self._inputs.update(file.resolve() for file in design.input_files().values())
        self._named, copies = set(by_name), set()
        for name, alike in by_name.items():
            if len(alike) > 1:
                own = [p for p in alike if p in typed or not _is_copy(p)]
                if len(own) != 1:
                    first, second = (own or alike)[:2]
                    raise CamsynthError(
                        f"{first} and {second} are both named '{name}', so one would write over "
                        "the other. Give one another name."
                    )
                copies.update(set(alike) - set(own))
        return copies

    def _claim(self, owners: dict[str, str], folder: Path, outcome: Outcome) -> None:
        """`a` and `a-counter` would both write a-counter-cam.dxf."""
        for name in outcome.files:
            if name.casefold() == _INDEX:
                raise CamsynthError(f"name: {_INDEX} is the batch's own page. Choose another name.")
            parts = name.casefold().rpartition(".")[0].split("-")
            stems = ("-".join(parts[:count]) for count in range(1, len(parts) + 1))
            if sum(stem in self._named for stem in stems) > 1:
                owner = owners.setdefault(str(folder / name).casefold(), outcome.name)
                if owner != outcome.name:
                    raise CamsynthError(f"{name} is also a file of '{owner}'. Rename one design.")


def _parsed_formats(text: str | None) -> tuple[str, ...] | None:
    with led_by("format"):
        return None if text is None else format_kind(FORMATS).parse(text)


def _expanded(path: Path) -> list[Path]:
    """Windows' shells leave a pattern for the program to expand."""
    if os.path.lexists(path) or not set("*?[") & set(str(path)):
        return [path]
    if not (matches := sorted(glob.glob(str(path), recursive=True))):  # noqa: PTH207
        raise CamsynthError(f"{path}: no file matches this pattern.")
    return list(map(Path, matches))


def _design_files(path: Path, out: Path | None) -> list[Path]:
    """A folder is searched in depth, but for hidden folders and the output's own."""
    if not path.is_dir():
        return [path]
    skipped, found = (out or DEFAULT_FOLDER).resolve(), []
    for folder, folders, names in os.walk(path):
        shown = (name for name in folders if not name.startswith("."))
        folders[:] = sorted(name for name in shown if Path(folder, name).resolve() != skipped)
        designs = (name for name in sorted(names) if name.lower().endswith(".toml"))
        found += [Path(folder, n) for n in designs if n != "pyproject.toml" and n[0] != "."]
    if not found:
        raise CamsynthError(f"{path}: the folder holds no design file (*.toml).")
    return found


def _is_copy(path: Path) -> bool:
    """A run saves its design beside its summary."""
    return was_saved(path) and path.with_suffix(".json").exists()
