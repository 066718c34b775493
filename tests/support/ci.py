"""Lets tests skip on a bare machine, and lets CI then run just those, with no skip allowed."""

import os
from pathlib import Path

import pytest


def pytest_addoption(parser):
    parser.addoption("--note-passed", type=Path, help="list the tests that pass in this file")
    parser.addoption("--omit-passed", type=Path, help="leave out the tests listed in this file")


def pytest_configure(config):
    """Looking for doctests imports every module. One that lacks an optional library skips."""
    config.option.doctest_ignore_import_errors = True


def pytest_terminal_summary(terminalreporter, config):
    if path := config.getoption("note_passed"):
        passed = terminalreporter.stats.get("passed", [])
        path.write_text("".join(f"{report.nodeid}\n" for report in passed), encoding="utf-8")


def pytest_collection_modifyitems(config, items):
    if path := config.getoption("omit_passed"):
        passed = set(path.read_text(encoding="utf-8").splitlines())
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in passed])
        items[:] = [item for item in items if item.nodeid not in passed]


def _refuse_a_skip(report):
    """CI installs everything, so there a skip would hide a test that no longer runs."""
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CORTEXITY_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"CORTEXITY_NO_SKIPS is set: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_a_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_a_skip((yield))
