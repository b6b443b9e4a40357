"""The programs of this folder."""

from pathlib import Path

from harness import compiled as once

FOLDER = Path(__file__).parent


def compiled(name):
    return once.compiled(FOLDER / f"{name}.kl1")
