"""Pictures as SVG and PNG."""

import io
from collections.abc import Collection, Iterator

from matplotlib.figure import Figure

from camsynth.pictures.sheet import sheet
from camsynth.pictures.style import styled
from camsynth.result import Result


def files(result: Result) -> Iterator[tuple[str, bytes]]:
    wanted = [form for form in result.design.format if form in ("svg", "png")]
    return figure_files(sheet(result), picture_stem(result), wanted)


def picture_stem(result: Result) -> str:
    """A failed design's pictures must not pass for those of the files that are still there."""
    return result.design.name + ("" if result.ok else "-failed")


def figure_files(figure: Figure, stem: str, forms: Collection[str]) -> Iterator[tuple[str, bytes]]:
    for form in forms:
        if form == "html":
            from camsynth.writers.report import picture_page

            yield f"{stem}.html", picture_page(stem, rendered(figure, "svg"))
        else:
            yield f"{stem}.{form}", rendered(figure, form)


def rendered(figure: Figure, form: str) -> bytes:
    stream = io.BytesIO()
    unstamped = {"Date": None, "Creator": None} if form == "svg" else {"Software": None}
    with styled():
        figure.savefig(stream, format=form, dpi=110, metadata=unstamped)
    return stream.getvalue()
