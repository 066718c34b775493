"""The options that say how a study's recordings are compared."""

from cortexity.cli._options import Group


def add_design(group: Group) -> None:
    add = group.add_argument
    add("--regions", metavar="MAP", help="pool channels by a table of channel and region")
    add(
        "--control",
        metavar="NAME",
        help="the condition to compare with; default: the one called control, or else the first",
    )
    add("--compare", metavar="COLUMN", help="the design's column to compare; default: condition")
    add("--by", metavar="COLUMNS", help="compare separately for each value of these, such as week")
    add(
        "--exclude",
        metavar="FLAGS",
        help="leave out windows with these flags: any of clipped,artefact,settling",
    )
