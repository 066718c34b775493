import re

import pytest

from support.tools import ROOT


@pytest.mark.parametrize("name", ["spectra", "surrogates", "zipping", "laminar"])
def test_an_example_prints_what_its_comments_say(name, capsys):
    page = (ROOT / f"docs/{name}.md").read_text(encoding="utf-8")
    [example] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
    printed = capsys.readouterr().out.splitlines()
    assert len(printed) == example.count("print(")
    assert set(re.findall(r"print\(.*  # (.*)", example)) <= set(printed)
