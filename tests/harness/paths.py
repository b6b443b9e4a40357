"""Where things are in the checkout, so that no test depends on how deep its own folder lies."""

from pathlib import Path

TESTS = Path(__file__).parents[1]
ROOT = TESTS.parent
