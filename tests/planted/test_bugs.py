from planted.plant import BUGS, planted


def test_every_bug_can_still_be_planted():
    assert len(BUGS) >= 30
    for name in BUGS:
        file, text = planted(name)
        assert text != file.read_text(encoding="utf-8")
