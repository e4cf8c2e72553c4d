# promtool test rules metrics-alerts_test.yml. A case with no exp_alerts expects none.
rule_files: [metrics-alerts.yml]
tests:
  - name: a cause that changes does not restart its alert
    interval: 1m
    input_series:
      - series: 'sicp_alarm{job="sicpd",instance="a",index="1",name="lobby"}'
        values: '1 32 32 32 1'
      - series: 'sicp_alarm_info{job="sicpd",instance="a",index="1",name="lobby",text="temperature (critical until it falls to 68)"}'
        values: '_ 1 1 stale'
      - series: 'sicp_alarm_info{job="sicpd",instance="a",index="1",name="lobby",text="temperature (critical above 70)"}'
        values: '_ _ _ 1 stale'
      - series: 'sicp_ground_info{job="sicpd",instance="a",index="1",name="lobby",ground="overheated"}'
        values: '_ 1 1 1 stale'
      - series: 'sicp_temperature_celsius{job="sicpd",instance="a",index="1",name="lobby"}'
        values: '40 71 69 76 40'
    alert_rule_test:
      - eval_time: 2m
        alertname: SicpDisplayCritical
      - eval_time: 3m
        alertname: SicpDisplayCritical
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, index: '1', name: lobby, severity: critical}
            exp_annotations: {summary: 'lobby: temperature (critical above 70); now 76 C'}
      - eval_time: 3m
        alertname: SicpLinkDown
      - eval_time: 4m
        alertname: SicpDisplayCritical

  - name: a dead link is one alert
    interval: 1m
    input_series:
      - series: 'sicp_alarm{job="sicpd",instance="a",index="1",name="wall-1"}'
        values: '40x9'
      - series: 'sicp_alarm{job="sicpd",instance="a",index="2",name="wall-2"}'
        values: '2x9'
      - series: 'sicp_alarm_info{job="sicpd",instance="a",index="1",name="wall-1",text="all 2 displays on /dev/ttyUSB0 are unreachable"}'
        values: '1x9'
    alert_rule_test:
      - eval_time: 9m
        alertname: SicpLinkDown
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, index: '1', name: wall-1, severity: critical}
            exp_annotations: {summary: 'wall-1: all 2 displays on /dev/ttyUSB0 are unreachable'}
      - eval_time: 9m
        alertname: SicpDisplayCritical
      - eval_time: 9m
        alertname: SicpDisplayWarning
      - eval_time: 9m
        alertname: SicpDisplayUnknown

  - name: a dead site is one alert, and hides no dead link of another
    interval: 1m
    input_series:
      - series: 'sicp_site_down{job="sicpd",instance="a",site="nyc"}'
        values: '1x9'
      - series: 'sicp_site_down{job="sicpd",instance="a",site="rome"}'
        values: '0x9'
      - series: 'sicp_display_info{job="sicpd",instance="a",index="1",name="till",site="nyc"}'
        values: '1x9'
      - series: 'sicp_alarm{job="sicpd",instance="a",index="1",name="till"}'
        values: '40x9'
      - series: 'sicp_display_info{job="sicpd",instance="a",index="5",name="wall",site="rome"}'
        values: '1x9'
      - series: 'sicp_alarm{job="sicpd",instance="a",index="5",name="wall"}'
        values: '40x9'
      - series: 'sicp_alarm_info{job="sicpd",instance="a",index="5",name="wall",text="all 2 are unreachable"}'
        values: '1x9'
    alert_rule_test:
      - eval_time: 9m
        alertname: SicpSiteDown
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, site: nyc, severity: critical}
            exp_annotations: {summary: 'site nyc is down: none of its displays answers; check its network and its mains'}
      - eval_time: 9m
        alertname: SicpLinkDown
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, index: '5', name: wall, severity: critical}
            exp_annotations: {summary: 'wall: all 2 are unreachable'}

  - name: warnings, what is not known, drift and wear
    interval: 1m
    input_series:
      - series: 'sicp_alarm{job="sicpd",instance="a",index="1",name="cafe"}'
        values: '23x20'
      - series: 'sicp_alarm_info{job="sicpd",instance="a",index="1",name="cafe",text="no signal"}'
        values: '1x20'
      - series: 'sicp_alarm{job="sicpd",instance="a",index="2",name="gate"}'
        values: '10x20'
      - series: 'sicp_alarm_info{job="sicpd",instance="a",index="2",name="gate",text="not read yet"}'
        values: '1x20'
      - series: 'sicp_drift{job="sicpd",instance="a",index="1",name="cafe"}'
        values: '3x20'
      - series: 'sicp_drift_info{job="sicpd",instance="a",index="1",name="cafe",text="brightness is 40, not 70"}'
        values: '1x20'
      - series: 'sicp_drift{job="sicpd",instance="a",index="2",name="gate"}'
        values: '4x20'
      - series: 'sicp_operating_seconds_total{job="sicpd",instance="a",index="1",name="cafe"}'
        values: '180003600x20'
      - series: 'sicp_operating_seconds_total{job="sicpd",instance="a",index="2",name="gate"}'
        values: '180000000x20'
    alert_rule_test:
      - eval_time: 4m
        alertname: SicpDisplayWarning
      - eval_time: 5m
        alertname: SicpDisplayWarning
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, index: '1', name: cafe, severity: warning}
            exp_annotations: {summary: 'cafe: no signal'}
      - eval_time: 5m
        alertname: SicpDisplayUnknown
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, index: '2', name: gate, severity: warning}
            exp_annotations: {summary: 'gate: not read yet'}
      - eval_time: 5m
        alertname: SicpDisplayCritical
      - eval_time: 15m
        alertname: SicpDisplayDrifted
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, index: '1', name: cafe, severity: info}
            exp_annotations: {summary: 'cafe: brightness is 40, not 70'}
      - eval_time: 1m
        alertname: SicpDisplayWorn
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, index: '1', name: cafe, severity: info}
            exp_annotations: {summary: 'cafe has run for 50001 hours'}

  - name: the agent
    interval: 1m
    input_series:
      - series: 'up{job="sicpd",instance="a"}'
        values: '1 0 0 0'
      - series: 'sicp_config_error_info{job="sicpd",instance="a",error="syntax error"}'
        values: '1'
    alert_rule_test:
      - eval_time: 0m
        alertname: SicpConfigurationRefused
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, error: syntax error, severity: warning}
            exp_annotations: {summary: 'sicpd on a refused a reload: syntax error'}
      - eval_time: 2m
        alertname: SicpAgentDown
      - eval_time: 3m
        alertname: SicpAgentDown
        exp_alerts:
          - exp_labels: {job: sicpd, instance: a, severity: critical}
            exp_annotations: {summary: 'sicpd on a does not answer'}
