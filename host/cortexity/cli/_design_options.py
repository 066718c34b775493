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
        "--groups",
        metavar="COLUMN",
        help="also compare the groups of subjects in this column, such as genotype, by mixed ANOVA",
    )
    pairing = group.add_mutually_exclusive_group().add_argument
    pairing(
        "--paired",
        action="store_const",
        const=True,
        help="compare the subjects who are in both conditions, however few",
    )
    pairing(
        "--unpaired",
        dest="paired",
        action="store_const",
        const=False,
        help="take one name in two conditions as two subjects",
    )
    add(
        "--exclude",
        metavar="FLAGS",
        help="leave out windows with these flags: any of clipped,artefact,settling",
    )
