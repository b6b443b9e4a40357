"""Checks a history of pool requests against one central table, by the search of Wing and Gong.

Linearizability composes, so each key is checked alone. A client's requests on it must keep their order.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

KEYS = ("a", "f(b)", "2", "3", "4", "5")
PRESENT = "some value"
UNCHANGED = "unchanged"


@dataclass(frozen=True)
class Operation:
    sent: int
    answered: int
    saw: str | None  # A value, PRESENT, or None for an absent key.
    leaves: str | None  # The same, or UNCHANGED.


def _effects(name, arguments):
    """What a request saw and left, for each key that it is about."""
    if arguments.startswith("["):
        found = dict(re.findall(r"\{([^,]+),(\d+)\}", arguments))
        return [(key, found.get(key), UNCHANGED if name == "carbon_copy" else None) for key in KEYS]
    key, *rest = arguments.split(",")
    if name == "put":
        return [(key, {"added": None, "replaced": PRESENT}[rest[1]], rest[0])]
    statuses = {"yes": None, "no": PRESENT, "non_existent": None, "removed": PRESENT}
    saw = statuses[rest[0]] if name in ("empty", "remove") else rest[0][1:-1] or None
    if name in ("carbon_copy", "empty"):
        return [(key, saw, UNCHANGED)]
    stores = name == "get_if_any_and_put" or (name == "get_and_put_if_any" and saw is not None)
    return [(key, saw, rest[1] if stores else None)]


def parse(text):
    """For each key, each client's operations in order."""
    history = defaultdict(lambda: defaultdict(list))
    for line in text.splitlines():
        client, sent, answered, name, arguments = re.fullmatch(
            r"event\((\d+),(\d+),(\d+),(\w+)\((.*)\)\)", line
        ).groups()
        for key, saw, leaves in _effects(name, arguments):
            history[key][client].append(Operation(int(sent), int(answered), saw, leaves))
    return {key: list(clients.values()) for key, clients in history.items()}


def _steps(clients, places, value):
    waiting = [
        (index, client[place])
        for index, (client, place) in enumerate(zip(clients, places))
        if place < len(client)
    ]
    deadline = min(
        operation.answered for client, place in zip(clients, places) for operation in client[place:]
    )
    steps = []
    for index, operation in waiting:
        if operation.sent > deadline or not (operation.saw == value or (operation.saw == PRESENT and value)):
            continue
        after = tuple(place + (other == index) for other, place in enumerate(places))
        # What changes nothing may as well go first.
        if operation.leaves == UNCHANGED or (operation.leaves is None and value is None):
            return [(after, value)]
        steps.append((after, operation.leaves))
    return steps


def is_linearizable(clients):
    end = tuple(map(len, clients))
    pending = [((0,) * len(clients), None)]
    seen = set(pending)
    while pending:
        places, value = pending.pop()
        if places == end:
            return True
        new = set(_steps(clients, places, value)) - seen
        seen |= new
        pending += sorted(new, key=str)
    return False
