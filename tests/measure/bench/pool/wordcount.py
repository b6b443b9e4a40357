"""examples/wordcount.kl1 in Python, by the quickest of the usual ways to split a text for Counter."""

import string
import sys
from collections import Counter
from pathlib import Path

LETTERS = string.ascii_letters.encode()
SMALL_OR_SPACE = bytes(byte | 32 if byte in LETTERS else 32 for byte in range(256))

counts: Counter[bytes] = Counter()
for name in sys.argv[1:]:
    with Path(name).open("rb") as file:
        while lines := file.readlines(1 << 16):
            counts.update(b"".join(lines).translate(SMALL_OR_SPACE).split())
for word, count in sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))[:20]:
    print(count, word.decode())
