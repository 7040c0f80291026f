"""Damaged input for the readers: `python -m tests.scenario.fuzz SEED ROUNDS`.

It caps its own memory and processor time, so a runaway ends it. Anything but a result or a
refusal ends it with a traceback.
"""

import json
import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import transient
from tests.lines import JOUKOWSKY
from tests.scenario.test_linked_tables import LINE, PLAIN
from transient.scenario.quantities import FLOW, LENGTH, PRESSURE, SHARE

PIECES = [
    *"0123456789,,;;..\t\n\n \"'#()[]{}=+-eE%/_\\^*|\0\r\xa0−½²°м٣",
    *("1e999", "1e-999", "nan", "inf", "1,200", "1+500", " m", "barg", " in ", "#N/A", "9" * 400),
]
QUANTITIES = [(LENGTH, "1 200,5 mm"), (PRESSURE, "4 bar(g)"), (FLOW, "5 m3/h"), (SHARE, "50 %")]
# Each would take minutes or gigabytes in a reader that is quadratic anywhere.
LARGE_TABLES = [
    "a(" * 100_000 + "\n1 2",
    "1" * 200_000 + ",2\n1,2",
    " " * 200_000 + "x\n1 2",
    "1," * 999 + "1\n" + "1,2\n" * 20_000,
    "a,b\n" * 10_000 + "1,2\n" * 10_000,
    '"' + "1,2\n" * 40_000,
    "(" * 199 + "," + "a " * 99 + "\n1,2",
]


def damaged(text, chance):
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(text) + 1)
        piece = chance.choice(PIECES) * chance.choice([0, 1, 1, 1, 2, 50])
        text = text[:at] + piece + text[at + chance.choice([0, 0, 1, 5]) :]
    return text


def outcome(refusal, read, *arguments):
    try:
        read(*arguments)
    except refusal as error:
        if type(error) is not refusal or not str(error):
            raise
        return "refused"
    return "read"


def fuzz(seed, rounds, path):
    chance, counts = random.Random(seed), Counter()
    tables = [PLAIN, PLAIN.replace(",", ";").replace(".", ","), PLAIN.replace(",", " ")]
    for text in [*LARGE_TABLES, *(damaged(chance.choice(tables), chance) for _ in range(rounds))]:
        path.write_text(text, chance.choice(["utf-8", "utf-16", "cp1251"]), "replace")
        link = {"pipes.line.profile": str(path)}
        counts["table " + outcome(transient.ScenarioError, transient.load, LINE, link)] += 1
    for _ in range(rounds):
        path.write_text(damaged(JOUKOWSKY.read_text("utf-8"), chance), "utf-8")
        counts["scenario " + outcome(transient.ScenarioError, transient.load, path)] += 1
        kind, text = chance.choice(QUANTITIES)
        counts["quantity " + outcome(ValueError, kind.parse, damaged(text, chance))] += 1
    return counts


if __name__ == "__main__":
    import resource

    seed, rounds = map(int, sys.argv[1:])
    resource.setrlimit(resource.RLIMIT_CPU, (60 + rounds // 20,) * 2)
    resource.setrlimit(resource.RLIMIT_DATA, (2**31,) * 2)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        print(json.dumps(fuzz(seed, rounds, Path(folder) / "input.csv")))
