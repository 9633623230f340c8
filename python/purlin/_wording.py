"""The library's messages name the shell's options. These are put as Python's arguments."""

import re

_SWITCHES = {
    "directed": "directed=True",
    "undirected": "directed=False",
    "header": "header=True",
    "no-header": "header=False",
    "weighted": "weighted=True",
    "bipartite": "bipartite=True",
    "literal": "literal=True",
    "keep-directions": "keep_directions=True",
    "fault-tolerant": "fault_tolerant=True",
    "ids names": "names=True",
    "ids": "names=",
    "labels": "with_labels",
    "maps": "Pattern.maps",
    "threads": "Context(threads=)",
    "checkpoint": "checkpoint_path=",
    "merge min, max or sum": 'merge="min", "max" or "sum"',
    "delimiter ' '": 'delimiter=" "',
}
_ARGUMENTS = (
    "columns|delimiter|format|merge|decimal|method|stitch|placement|edge-labels|factor|edge-factor|"
    "hub-exponent|connectivity|fire|round-steps|burn-rate|sample-size|limit|support|min-groups|"
    "damping|tolerance|iterations|cache|memory|seed|degree|locality|block-size"
)
_WORDS = (
    "edgelist|adjlist|matrix|pairs32|pairs64|point|comma|dff|grow|preserve|none|partitioned|halted"
)
# Users' own text comes first, so that it is passed over: what is quoted, and any path.
_OPTION = re.compile(
    r"(?<!\w)'[^']*'|(?<![^\s(])--(?:"
    + f"(?P<switch>{'|'.join(_SWITCHES)})|(?P<argument>{_ARGUMENTS})"
    + rf"(?: (?P<word>{_WORDS})| (?P<columns>\w+(?:,\w+)+))?)(?![\w/-]|\.\w)"
)


def _reword(found: re.Match[str]) -> str:
    if found["switch"]:
        return _SWITCHES[found["switch"]]
    if not found["argument"]:
        return found[0]
    value = f'"{found["word"]}"' if found["word"] else ""
    if found["columns"]:
        value = str([int(one) if one.isdecimal() else one for one in found["columns"].split(",")])
    return f"{found['argument'].replace('-', '_')}={value}"


def for_python(message: str) -> str:
    return _OPTION.sub(_reword, message)
