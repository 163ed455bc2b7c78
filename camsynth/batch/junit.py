"""A batch as a JUnit report: one test case a design."""

import re
from pathlib import Path
from xml.etree import ElementTree

from camsynth.batch.builds import Outcome
from camsynth.exports.atomic import write_all

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class JUnit:
    def __init__(self) -> None:
        self._suite = ElementTree.Element("testsuite", name="camsynth")

    def add(self, outcome: Outcome) -> None:
        case = ElementTree.SubElement(self._suite, "testcase", name=_safe(outcome.name))
        case.set("classname", f"camsynth.{outcome.summary['mechanism'] or 'design'}")
        case.set("file", _safe(outcome.path.as_posix()))
        if problems := [outcome.error] if outcome.error else outcome.problems:
            tag = ("system-out", "failure", "error")[outcome.exit_code]
            detail = ElementTree.SubElement(case, tag)
            detail.text = _safe("\n".join(problems))
            if outcome.exit_code:
                gravest = min(problems, key=lambda line: line.startswith("warn"))
                detail.set("message", _safe(gravest))

    def save(self, path: Path) -> None:
        report = ElementTree.Element("testsuites")
        report.append(self._suite)
        for counted, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            for element in (report, self._suite):
                element.set(counted, str(len(self._suite.findall(f".//{tag}"))))
        ElementTree.indent(report)
        text = ElementTree.tostring(report, "utf-8", xml_declaration=True)
        write_all(path.parent, {path.name: text + b"\n"})


def _safe(text: str) -> str:
    return _NOT_XML.sub("?", text)
