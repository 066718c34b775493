"""A module for each command. It has TOPIC, DOES, EXAMPLE, `add_arguments` and `run`."""

from enum import StrEnum


class Topic(StrEnum):
    """The headings under which `cortexity --help` lists the commands."""

    STREAMS = "measure a live signal"
    RECORDINGS = "work with recordings"
    MODELS = "fit your own models"
    BOARDS = "set up a device"
    TOOLS = "other tools"
