"""Health, counters and notifications, with the real snmptrapd."""

import time

from harness.common import wait_until


def verdict(site, index=1):
    return site.snmp.get(f"sicpHealth.{index}", f"sicpHealthReason.{index}")


def heat(site, degrees):
    site.sim.tell("lobby", temperature=degrees)
    site.snmp.wait_for("sicpTemperature.1", degrees)
    site.rounds("lobby", 1)
    return site.snmp.get("sicpHealth.1")


def test_temperature_has_hysteresis(site):
    site.one(keys="temperature_warning = 50; temperature_critical = 60;")
    assert [heat(site, degrees) for degrees in (50, 51, 48, 61, 58, 57, 47)] == [
        "ok", "warning", "warning", "critical", "critical", "warning", "ok"]


def test_expectations(site):
    now = time.localtime()
    days = "Mon Tue Wed Thu Fri Sat Sun".split()
    later = f'expect_hours = ["{days[(now.tm_wday + 3) % 7]} 08:00-20:00"];'
    today = f'expect_hours = ["{days[now.tm_wday]},{days[(now.tm_wday + 1) % 7]} 00:00-24:00"];'
    cases = [
        ("signal=absent", "", "warning", "no signal"),
        ("signal=absent,power=off", "", "ok", "in standby"),
        ("power=off", f'expect_power = "on"; {today}', "critical", "power is off, but expected on"),
        ("power=off", f'expect_power = "on"; {later}', "ok", "in standby"),
        ("power=on", 'expect_power = "off";', "warning", "power is on, but expected off"),
        ("temperature=71", 'expect_source = "vga";', "critical",
         "temperature 71 C (critical above 70); source is hdmi1, but expected vga"),
        ("link=refuse", "", "critical", "unreachable"),
        ("link=refuse", 'silent_in_standby = true; expect_power = "on";', "critical",
         "asleep; power is off, but expected on"),
        ("nav=power", "", "unknown", "answers, but will not give its power state"),
    ]
    site.play(*[word for case in cases for word in ("--tcp", "0", f"sicp-2.07,{case[0]}")])
    site.start(**{name: case[1] for name, case in zip(site.displays, cases)})
    assert [verdict(site, index + 1) for index in range(len(cases))] == [
        list(case[2:]) for case in cases]
    assert site.snmp.get("sicpOkCount.0", "sicpWarningCount.0", "sicpCriticalCount.0",
                         "sicpUnknownCount.0") == [2, 2, 4, 1]
    assert site.snmp.get("sicpExpectedPower.3", "sicpExpectedPower.4") == ["on", None]


def test_counters(site):
    site.health = 600
    site.play("--pty", site.tty(), "sicp-2.07,name=a,delay=20,lacks=fan", "sicp-2.07,name=b,junk")
    site.start()
    site.sim.tell("b", no_ack="mute")
    site.snmp.set("sicpMute.2", "on")
    site.snmp.wait_for("sicpMute.2", "on")
    cells = site.snmp.walk("sicpStatusTable") | site.snmp.walk("sicpLinkTable")

    assert cells["sicpDisplayExchanges.1"] == len(site.sim.frames("a"))
    assert [cells[f"sicpDisplay{name}.1"]
            for name in ("Refusals", "Timeouts", "BadFrames")] == [1, 0, 0]
    assert cells["sicpDisplayTimeouts.2"] >= 1 and cells["sicpDisplayBadFrames.2"] > 5
    assert cells["sicpDisplayReplyTime.1"] >= 20000
    for name in ("Exchanges", "Timeouts", "Refusals", "BadFrames", "Reconnects"):
        assert cells[f"sicpLink{name}.1"] == sum(cells[f"sicpDisplay{name}.{i}"] for i in (1, 2))

    def ticks():
        out = site.snmp.run("snmpget", "sicpDisplayDiscontinuityTime.1",
                            "sicpDisplayDiscontinuityTime.2", options=["-Otqv"]).stdout
        return [int(word) for word in out.split()]
    before = ticks()
    site.reload(b='dialect = "sicp-2.07";')
    after = ticks()
    assert after[0] == before[0] and after[1] > before[1]


def test_each_notification(site):
    trapd = site.catch_traps()
    site.one(keys='location = "Hall A";')
    site.rounds("lobby")
    assert not trapd.changes(), "a healthy start tells of no display"

    def expect(name, **cells):
        wanted = {"sicpDisplayName.1": "lobby", "sicpDisplayLocation.1": "Hall A",
                  **{f"{cell}.1": value for cell, value in cells.items()}}
        wait_until(lambda: [found for _, found in trapd.traps(name)
                            if wanted.items() <= found.items()], name)

    site.sim.tell("lobby", source="vga", signal="absent")
    expect("sicpSourceChanged", sicpInputSource="vga")
    expect("sicpSignalChanged", sicpSignal="absent")
    expect("sicpHealthChanged", sicpHealth="warning")
    site.sim.tell("lobby", temperature=75)
    expect("sicpTemperatureChanged", sicpTemperature=75, sicpTemperatureState="critical")
    expect("sicpHealthChanged", sicpHealth="critical",
           sicpHealthReason="temperature 75 C (critical above 70); no signal")
    site.sim.tell("lobby", link="refuse")
    expect("sicpDisplayLost", sicpReachability="unreachable")
    site.sim.tell("lobby", "replace", "behave", serial="NEW")
    expect("sicpDisplayBack", sicpReachability="reachable")
    expect("sicpDisplayReplaced", sicpSerialCode="NEW")
    site.sim.tell("lobby", power="off", refuse="fan")
    expect("sicpPowerChanged", sicpPowerState="off")
    site.snmp.set("sicpFanSpeed.1", "low")
    expect("sicpWriteFailed", sicpWriteState="failed")
    assert len(trapd.traps("sicpDisplayLost")) == len(trapd.traps("sicpDisplayBack")) == 1


def test_the_queue_outlasts_snmpd(site):
    trapd = site.catch_traps()
    site.one()
    site.snmpd.kill()
    site.sicpd.wait_for_log("lost snmpd")
    site.sim.tell("lobby", source="vga")
    site.rounds("lobby")
    site.snmpd.start()
    wait_until(trapd.changes)
    site.rounds("lobby")
    assert [name for name, _ in trapd.changes()] == ["sicpSourceChanged"]


def lose_a_thousand(site, notifications):
    trapd = site.catch_traps()
    site.health, site.extra = 3, f"notifications = {{ {notifications} }};"
    site.defaults = "timeout_ms = 5000;"
    sim = site.play("--tcp", "0,count=1000", "sicp-2.07", log=False)
    site.start(wait=False)
    site.snmp.wait_for("sicpReachableCount.0", 1000, timeout=90)
    sim.tell("*", link="refuse")
    return trapd


def test_a_thousand_lost_at_once_do_not_stall_snmpd(site):
    trapd = lose_a_thousand(site, "per_minute = 6000; queue = 5000;")
    # get() fails if snmpd leaves even one of these unanswered.
    wait_until(lambda: site.snmp.get("sicpNotificationsSent.0") == 1 + 2000, timeout=90)
    assert site.snmp.get("sicpUnreachableCount.0") == 1000
    assert len(trapd.traps("sicpDisplayLost")) > 100


def test_past_the_rate_one_summary_counts_the_rest(site):
    trapd = lose_a_thousand(site, "per_minute = 20;")
    summaries = wait_until(lambda: trapd.traps("sicpNotificationsHeldBack"), timeout=90)
    assert len(summaries) == 1
    sent = len(trapd.changes()) - 1
    assert 20 <= sent < 40 and sent + summaries[0][1]["sicpHeldBackCount.0"] == 2000
