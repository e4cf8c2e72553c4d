"""The soak: a site under random faults, judged by the simulator's log. See docs/reliability.md.

    layout.py   the displays, their links and quirks, and the configuration
    faults.py   what goes wrong with displays and links
    upsets.py   what goes wrong with snmpd and the configuration file
    traffic.py  the managers that read and write
    record.py   what the simulator, sicpd and the managers say has happened
    oracle.py   the rules
    run.py      one run, from start to figures

Values are text throughout: a label where there is one, else the number. Settings have the names of
the MIB. Times are seconds on the monotonic clock, which the simulator shares.
"""
