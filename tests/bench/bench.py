"""Runs each case beside its floor or baseline, on loopback. docs/performance.md says how."""

import argparse
import resource
import sys

import alarms
import bulk
import chain
import entities
import fleet
import growth
import long_chain
import scale
import sites
import status
import web
from table import Table

CASES = {"fleet": fleet.run, "growth": growth.run, "start": scale.start, "sparse": scale.sparse,
         "idle": scale.idle, "dead": scale.dead, "chain": chain.run, "long": long_chain.run,
         "entities": entities.run, "status": status.run, "web": web.run, "alarms": alarms.run,
         "bulk": bulk.run, "sites": sites.run}


def main():
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__,
                                     epilog="Exits 1 if a target is missed.")
    parser.add_argument("--displays", type=int, default=10000, metavar="N",
                        help="the large fleet's size, a multiple of 200 (10000)")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(CASES)} (all)")
    options = parser.parse_args()
    for name in set(options.cases) - set(CASES):
        parser.error(f'no case "{name}"; there are {", ".join(CASES)}')
    if options.displays < 200 or options.displays % 200:
        parser.error("--displays takes a multiple of 200")
    if "growth" in (options.cases or CASES) and options.displays < growth.FEWEST_DISPLAYS:
        parser.error(f"growth would measure only noise below --displays {growth.FEWEST_DISPLAYS}: "
                     "raise it, or name other cases")
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if limit < options.displays + 100:
        parser.error(f"{options.displays + 100} file descriptors are needed, and the hard limit is "
                     f"{limit}: raise it, or lower --displays")
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))

    table = Table()
    for name in options.cases or CASES:
        CASES[name](table, options.displays)
    return 1 if table.misses else 0


if __name__ == "__main__":
    sys.exit(main())
