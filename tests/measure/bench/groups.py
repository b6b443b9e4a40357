"""Finds the benchmark programs, in groups that each get a table."""

from dataclasses import dataclass
from pathlib import Path

from measure.bench.kernels import FOLDER


@dataclass(frozen=True)
class Group:
    name: str
    folder: Path
    # The time to build matters for programs that are written as applications are.
    times_builds: bool = False

    @property
    def sources(self) -> list[Path]:
        return sorted(self.folder.glob("*.kl1"))


def groups() -> list[Group]:
    applications = sorted(path for path in FOLDER.glob("applications/*") if path.is_dir())
    return [
        Group("everyday", FOLDER / "everyday", times_builds=True),
        Group("causes", FOLDER / "causes"),
        Group("kernels", FOLDER),
        *(Group(folder.name, folder, times_builds=True) for folder in applications),
    ]
