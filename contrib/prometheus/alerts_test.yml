# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
tests:
  - name: each fault of a display raises one alert, and standby and booting none
    interval: 1m
    input_series:
      - {series: 'sicpReachability{job="sicp", sicpDisplayName="dead"}', values: 3x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="dead"}', values: 3x10}
      - {series: 'sicpHealthAge{job="sicp", sicpDisplayName="dead"}', values: 900x10}
      - {series: 'sicpReachability{job="sicp", sicpDisplayName="hot"}', values: 2x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="hot"}', values: 3x10}
      - {series: 'sicpAlarmText{job="sicp", sicpDisplayName="hot", sicpAlarmText="80 C"}', values: 1 1 stale}
      - {series: 'sicpAlarmText{job="sicp", sicpDisplayName="hot", sicpAlarmText="81 C"}', values: _ _ 1x8}
      - {series: 'sicpAlarmText{job="else", sicpDisplayName="hot", sicpAlarmText="70 C"}', values: 1x10}
      - {series: 'sicpTemperatureState{job="sicp", sicpDisplayName="hot"}', values: 3x10}
      - {series: 'sicpReachability{job="sicp", sicpDisplayName="off"}', values: 2x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="off"}', values: 3x10}
      - {series: 'sicpTemperatureState{job="sicp", sicpDisplayName="off"}', values: 1x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="blank"}', values: 2x10}
      - {series: 'sicpReachability{job="sicp", sicpDisplayName="stale"}', values: 2x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="stale"}', values: 4x10}
      - {series: 'sicpReachability{job="sicp", sicpDisplayName="new"}', values: 1x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="new"}', values: 4x10}
      - {series: 'sicpOperatingHours{job="sicp", sicpDisplayName="worn"}', values: 50001x10}
      - {series: 'sicpReachability{job="sicp", sicpDisplayName="asleep"}', values: 4x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="asleep"}', values: 1x10}
      - {series: 'sicpHealthAge{job="sicp", sicpDisplayName="asleep"}', values: 900x10}
      - {series: 'sicpReachability{job="sicp", sicpDisplayName="booting"}', values: 5x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="booting"}', values: 4x10}
      - {series: 'sicpReachability{job="sicp", sicpDisplayName="fine"}', values: 2x10}
      - {series: 'sicpHealth{job="sicp", sicpDisplayName="fine"}', values: 1x10}
      - {series: 'sicpHealthAge{job="sicp", sicpDisplayName="fine"}', values: 200x10}
      - {series: 'sicpOperatingHours{job="sicp", sicpDisplayName="fine"}', values: 50000x10}
    promql_expr_test:
      - expr: count by (alertname, sicpDisplayName) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="SicpDisplayUnreachable", sicpDisplayName="dead"}', value: 1}
          - {labels: '{alertname="SicpDisplayOverheated", sicpDisplayName="hot"}', value: 1}
          - {labels: '{alertname="SicpDisplayCritical", sicpDisplayName="off"}', value: 1}
          - {labels: '{alertname="SicpDisplayWarning", sicpDisplayName="blank"}', value: 1}
          - {labels: '{alertname="SicpDisplayStale", sicpDisplayName="stale"}', value: 1}
          - {labels: '{alertname="SicpDisplayStale", sicpDisplayName="new"}', value: 1}
          - {labels: '{alertname="SicpDisplayWorn", sicpDisplayName="worn"}', value: 1}
    alert_rule_test:
      - alertname: SicpDisplayOverheated
        eval_time: 3m
        exp_alerts:
          - exp_labels: {job: sicp, sicpDisplayName: hot, severity: critical}
            exp_annotations: {summary: 'hot: 81 C'}

  - name: faults of the agent
    interval: 1m
    input_series:
      - {series: 'up{job="sicp", instance="no-snmpd"}', values: 0x5}
      - {series: 'up{job="sicp", instance="no-sicpd"}', values: 1x5}
      - {series: 'up{job="sicp", instance="fine"}', values: 1x5}
      - {series: 'sicpDisplayCount{job="sicp", instance="fine"}', values: 3x5}
      - {series: 'sicpConfigError{job="sicp", instance="fine"}', values: 1x5}
      - {series: 'sicpConfigError{job="sicp", instance="typo", sicpConfigError="x"}', values: 1x5}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="SicpAgentDown", instance="no-snmpd"}', value: 1}
          - {labels: '{alertname="SicpAgentDown", instance="no-sicpd"}', value: 1}
          - {labels: '{alertname="SicpConfigurationRefused", instance="typo"}', value: 1}
    alert_rule_test:
      - alertname: SicpAgentDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {job: sicp, instance: no-sicpd, severity: critical}
            exp_annotations:
              summary: 'sicpd on no-sicpd does not answer: snmpd runs without it, or its view hides SICP-MIB'
          - exp_labels: {job: sicp, instance: no-snmpd, severity: critical}
            exp_annotations:
              summary: 'sicpd on no-snmpd does not answer: the scrape fails, so check the exporter, snmpd and the credentials'
