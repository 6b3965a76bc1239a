"""What a figure is before it is drawn, and how it reaches the disk."""

from __future__ import annotations

import os
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Callable, Iterator

from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")  # in the order that a web page prefers them
MARGIN = 0.08  # inches
# Without dates, the same results give the same files.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass
class Film:
    frames: list[Any]  # Pillow images that share one palette
    frame_milliseconds: int
    width: float  # inches


@dataclass
class Plan:
    name: str  # the file's stem
    title: str
    caption: str
    draw: Callable[[], Figure | Film]
    run: str | None = None  # the id of the run, for a figure of one run


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A stream whose file gets its name only if all of it was written."""
    unfinished = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with open(unfinished, "wb") as stream:
            yield stream
        os.replace(unfinished, path)
    except OSError as error:
        if error.filename in (None, str(unfinished)):
            error.filename = str(path.parent)
        raise
    finally:
        with suppress(OSError):
            unfinished.unlink()


def save(plan: Plan, folder: Path, formats: list[str]) -> Iterator[tuple[str, float]]:
    """Draws a figure, and yields each file once written: its relative path and width in inches."""
    picture = plan.draw()
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    if isinstance(picture, Film):
        name = f"figures/{plan.name}.gif"
        with whole_file(folder / name) as stream:
            picture.frames[0].save(stream, "GIF", save_all=True, append_images=picture.frames[1:],
                                   duration=picture.frame_milliseconds, loop=0, optimize=False)
        yield name, picture.width
        return
    # Asking savefig for the tight box would draw the figure once more for each format.
    box = picture.get_tightbbox(picture.canvas.get_renderer()).padded(MARGIN)
    for extension in formats:
        name = f"figures/{plan.name}.{extension}"
        with whole_file(folder / name) as stream:
            picture.savefig(stream, format=extension, bbox_inches=box,
                            metadata=_METADATA[extension])
        yield name, float(box.width)
