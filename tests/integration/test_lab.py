import re
import shlex

import pytest

from support.tools import ROOT

EXERCISES = (ROOT / "docs/lab.md").read_text("utf-8").split("\n## ")[1:]


def test_the_lab_takes_90_minutes():
    assert sum(int(re.search(r"\((\d+) minutes\)", text)[1]) for text in EXERCISES) == 90


@pytest.mark.parametrize("exercise", EXERCISES, ids=lambda text: text.partition(" (")[0])
async def test_the_commands_give_the_answers(cluster, exercise):
    for source in re.findall(r"```python\n(.*?)```", exercise, re.S):
        (cluster.folder / "mine.py").write_text(source)
    runs = re.findall(r"^\$ codedcache (.*)\n((?:[^$`].*\n)+)", exercise, re.M)
    assert runs
    for command, answers in runs:
        result = await cluster.run(*shlex.split(command))
        assert result.status == (2 if answers.startswith("error") else 0), result.err
        printed = " ".join((result.out + result.err).split())
        for answer in answers.splitlines():
            assert " ".join(answer.split()) in printed
