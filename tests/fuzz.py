"""Damages the sample files at random. `python tests/fuzz.py SECONDS` reads them for that long."""

import io
import random
import sys
import time
import warnings
import zipfile
from pathlib import Path

import titov

FRAGMENTS = [
    *(bytes([byte]) for byte in b'\n\t ,;|"#%=[]{}:.-0\x00\xff'),
    *b"-1 1e99 nan 1:30 1,234 99999999999999999999 null true Times Machines job sep= 2h".split(),
    *(text.encode() for text in ("\ninstance a\n", "²", "٣", "\\ud800", "2026-03-29 02:30")),
]
FLEXIBLE_SHOPS = [
    b"2 2 1.5\n2 2 1 4 2 6 1 2 3\n2 1 1 5 2 1 2 2 7\n\n0 3\n8 0\n\n1 0\n9 0\n",
    b"4 3 2\n0 1\n1 3\n2 3\n2 0 4 1 6\n1 1 3\n1 0 5\n2 0 2 1 7\n",
    b'{"operations": [{"operation": 0, "machine": 0, "duration": 4},\n'
    b'{"operation": 0, "machine": 1, "duration": 6},\n'
    b'{"operation": 1, "machine": 1, "duration": 3}],\n'
    b'"precedences": [{"before": 0, "after": 1}, [0, 1, 0]]}',
]
GENERAL_TABLES = [
    b"Job,Op,Machine,Time (min),Wait (h),Move time,After,Pausable,Release date\n"
    b'A,10,"M1, M2",6; 7,,2,,no,4 May 2027\nA,20,M1,3,1,,,yes,\nB,10,M2,1,,,A:10,,46511\n',
    b"Order,Machine sequence,Times,Qty\n,,min,pcs\nA,Saw > Mill,4; 1.5,2\nB,Mill,3,1\n",
]


def samples():
    data = Path(__file__).parent / "data"
    names = ("template-1.xlsx", "workshop-1.json", "general-2.json")
    paths = (*sorted((data / "formats").iterdir()), *(data / "saved" / name for name in names))
    faults = (path for path in sorted((data / "faults").iterdir()) if "stray" not in path.name)
    return [*(path.read_bytes() for path in (*paths, *faults)), *FLEXIBLE_SHOPS, *GENERAL_TABLES]


def mutated(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.9:
        return _repacked(data, rng)
    for _ in range(rng.choice([1, 1, 2, 6])):
        at = rng.randrange(len(data) + 1)
        lines = data.splitlines(keepends=True) or [b""]
        line = rng.randrange(len(lines))
        data = rng.choice(
            [
                data[:at],
                data[:at] + data[at + rng.randint(1, 9) :],
                data[:at] + rng.choice(FRAGMENTS) + data[at:],
                data[:at] + rng.choice(FRAGMENTS) + data[at + 1 :],
                data[:at] + rng.randbytes(2) + data[at + 1 :],
                b"".join(lines[:line] + lines[line + 1 :]),
                b"".join([*lines[:line], rng.choice(lines), *lines[line:]]),
            ]
        )
    return data


def _repacked(data, rng):
    """Damage a file inside the archive, which gets past its checksums."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        damaged = rng.choice(
            [name for name in old.namelist() if name.startswith(("xl/", "content"))]
        )
        for name in old.namelist():
            parts = old.read(name).split(b">")
            if name == damaged:
                at = rng.randrange(len(parts))
                text, bracket, tag = parts[at].partition(b"<")
                parts[at] = mutated(text, rng) + bracket + tag if text else mutated(parts[at], rng)
            new.writestr(name, b">".join(parts))
    return result.getvalue()


if __name__ == "__main__":
    warnings.simplefilter("ignore", titov.RoundingWarning)
    warnings.simplefilter("ignore", titov.ReadWarning)
    rng = random.Random()
    originals = samples()
    count = 0
    deadline = time.monotonic() + float(sys.argv[1])
    while time.monotonic() < deadline:
        data = mutated(rng.choice(originals), rng)
        count += 1
        try:
            titov.read_all(io.BytesIO(data))
        except titov.InstanceError:
            pass
        except BaseException:
            print(data)
            raise
    print(f"{count:,} files gave a shop or an InstanceError")
