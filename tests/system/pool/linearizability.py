"""Checks a history of pool requests against one central table, by the search of Wing and Gong.

Linearizability composes, so each key is checked alone. A client's requests on it must keep their order.
"""

import operator
import re
from collections import defaultdict
from dataclasses import dataclass

KEYS = ("a", "f(b)", "2", "3", "4", "5")
PRESENT = "some value"
UNCHANGED = "unchanged"
ANYTHING = "anything"
UPDATES = {"add": operator.add, "min": min, "max": max}


@dataclass(frozen=True)
class Operation:
    sent: int
    answered: int
    saw: str | None  # A value, PRESENT, ANYTHING, or None for an absent key.
    leaves: str | None  # A value, None or UNCHANGED. For an update, its operand.
    update: str | None = None


def _effects(name, arguments):
    """What a request saw and left, for each key that it is about."""
    if name == "size":
        return []
    if arguments.startswith("["):
        found = dict(re.findall(r"\{([^,]+),(\d+)\}", arguments))
        if name == "local_entries":
            return [(key, value, UNCHANGED) for key, value in found.items()]
        return [(key, found.get(key), UNCHANGED if name == "carbon_copy" else None) for key in KEYS]
    key, *rest = arguments.split(",")
    if name in UPDATES:
        return [(key, ANYTHING, rest[0], name)]
    if name == "put_if_absent":
        return [
            (key, None, rest[0]) if rest[1] == "added" else (key, rest[1].strip("present()"), UNCHANGED)
        ]
    if name == "put":
        return [(key, {"added": None, "replaced": PRESENT}[rest[1]], rest[0])]
    statuses = {"yes": None, "no": PRESENT, "non_existent": None, "removed": PRESENT}
    saw = statuses[rest[0]] if name in ("empty", "remove") else rest[0][1:-1] or None
    if name in ("carbon_copy", "empty"):
        return [(key, saw, UNCHANGED)]
    stores = name == "get_if_any_and_put" or (name == "get_and_put_if_any" and saw is not None)
    return [(key, saw, rest[1] if stores else None)]


def _events(text):
    for line in text.splitlines():
        client, sent, answered, name, arguments = re.fullmatch(
            r"event\((\d+),(\d+),(\d+),(\w+)\((.*)\)\)", line
        ).groups()
        yield client, int(sent), int(answered), name, arguments


def parse(text, probe=None):
    """For each key, each client's operations in order. The event numbered `probe[0]` saw `probe[1]`."""
    history = defaultdict(lambda: defaultdict(list))
    for number, (client, sent, answered, name, arguments) in enumerate(_events(text)):
        effects = _effects(name, arguments)
        if probe and number == probe[0]:
            effects = [(key, probe[1], UNCHANGED) for key in KEYS]
        for key, *effect in effects:
            history[key][client].append(Operation(sent, answered, *effect))
    return {key: list(clients.values()) for key, clients in history.items()}


def sizes_are_possible(text):
    """Each `size` lies between the number of keys that must have been present and of those that may have."""
    for number, (_, _, _, name, size) in enumerate(_events(text)):
        if name != "size":
            continue
        may_be_absent, may_be_present = (
            sum(map(is_linearizable, parse(text, (number, saw)).values())) for saw in (None, PRESENT)
        )
        if not len(KEYS) - may_be_absent <= int(size) <= may_be_present:
            return False
    return True


def _after(operation, value):
    if operation.update is None or value is None:
        return operation.leaves
    return str(UPDATES[operation.update](int(value), int(operation.leaves)))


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
        if operation.sent > deadline or operation.saw not in (value, ANYTHING, PRESENT if value else None):
            continue
        after = tuple(place + (other == index) for other, place in enumerate(places))
        # What changes nothing may as well go first.
        if operation.leaves == UNCHANGED or (operation.leaves is None and value is None):
            return [(after, value)]
        steps.append((after, _after(operation, value)))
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
