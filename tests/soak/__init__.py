"""The soak: a site under random faults, judged by the simulator's log. See docs/reliability.md.

    layout.py   the displays, their links and quirks, and the configuration
    faults.py   what goes wrong with displays and links
    upsets.py   what goes wrong with snmpd and the configuration file
    traffic.py  the managers that read and write
    record.py   what the simulator, sicpd and the managers say has happened
    oracle.py   the rules
    run.py      one run, from start to figures

The site has all dialects but bdm: 104 displays on TCP ports of their own, and chains of 8 on six
gateways and six ptys. Some have quirks for the whole run, and faults last 1 to 8 s on top of those.
Two managers walk the columns and three write, half of the time to a display with a fault. Files are
reloaded every 1 to 5 s, and every third is bad.

It keeps clear of what no agent could decide. Replies are at most 1.8 s late. A display repeats its
last reply before it repeats older ones, and is not late meanwhile. One that is replaced by another
dialect is first silent until it counts as lost. No write needs allow_dangerous.

Values such as temperature and volume differ between neighbours on a chain, so that a mix-up shows.
Power, source, fan and signal have too few states for that. Health, alarms and the truth of a
write's outcome are left to the simulation.

Values are text throughout: a label where there is one, else the number. Settings have the names of
the MIB. Times are seconds on the monotonic clock, which the simulator shares.
"""
