"""Files and demands as people write them: by number, by letter or by name."""

import re
import unicodedata
from collections.abc import Sequence
from string import ascii_lowercase

from ..coding.errors import InputError


def parse_file(text: str, names: Sequence[str]) -> int:
    """The number of a file. `#2` is always file 2, whatever the files are called.

    >>> [parse_file(text, ["cat.png", "dog.png"]) for text in ("2", "a", "Dog.PNG", "cat")]
    [2, 1, 2, 1]
    """
    files = meanings(text, names)
    if len(files) > 1:
        options = " or ".join(f"#{file} for {names[file - 1]!r}" for file in sorted(files))
        raise InputError(f"{text!r} could mean more than one file: write {options}")
    if not files:
        raise InputError(
            f"there is no file {text!r}: give a number from 1 to {len(names)}, a letter from A to "
            f"{ascii_lowercase[: len(names)][-1].upper()}, or a name such as {names[0]!r}"
        )
    return files.pop()


def parse_demand(text: str, names: Sequence[str], users: int) -> list[int]:
    """One file for each user, separated by commas, semicolons or spaces.

    >>> parse_demand("A, a, 2", ["x", "y"], users=3)
    [1, 1, 2]
    """
    text = text.strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1]
    entries: list[str] = []
    for part in re.split("[,;]", text.rstrip(",;")):
        words = part.split()
        several = len(words) > 1 and not meanings(part, names)
        entries += words if several and meanings(words[0], names) else [part.strip()]
    demand = [parse_file(entry, names) for entry in entries]
    if len(demand) != users:
        raise InputError(
            f"the demand {text!r} has length {len(demand)}, but there are {users} users: "
            "name one file for each user"
        )
    return demand


def meanings(text: str, names: Sequence[str]) -> set[int]:
    """Every file that the text can fairly be taken for."""
    files = dict(enumerate(names, start=1))
    key = _folded(text)
    by_place: set[int] = set()
    if re.fullmatch("#?[0-9]{1,9}", key):
        by_place = {int(key.lstrip("#"))} & files.keys()
    elif len(key) == 1 and key in ascii_lowercase:
        by_place = {ascii_lowercase.index(key) + 1} & files.keys()
    if by_place and key.startswith("#"):
        return by_place
    exact = {file for file, name in files.items() if name == text}
    loose = {file for file, name in files.items() if _folded(name) == key}
    if by_place or loose:
        return by_place | (exact or loose)
    return {file for file, name in files.items() if key and _folded(name).rpartition(".")[0] == key}


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip()).casefold()


def name_users(users: Sequence[int]) -> str:
    """Users as a sentence names them. A long list is cut short.

    >>> name_users([3]), name_users([1, 2, 5])
    ('user 3', 'users 1, 2 and 5')
    """
    *others, last = [*map(str, users[:12]), *([f"{len(users) - 12} more"] if users[12:] else [])]
    return f"users {', '.join(others)} and {last}" if others else f"user {last}"
