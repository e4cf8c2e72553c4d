# Alert rules for the module in snmp.yml, scraped by a job named "sicp".
# What counts as a fault is set in sicpd.conf. One fault raises one alert.
groups:
  - name: sicp
    rules:
      - alert: SicpAgentDown
        # The scrape succeeds, with no displays in it, if snmpd runs without sicpd.
        expr: up{job="sicp"} unless on (job, instance) sicpDisplayCount
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'sicpd on {{ $labels.instance }} does not answer'

      - alert: SicpConfigurationRefused
        expr: sicpConfigError{sicpConfigError!=""}
        labels: {severity: warning}
        annotations:
          summary: 'sicpd on {{ $labels.instance }} kept its old configuration: {{ $labels.sicpConfigError }}'

      - alert: SicpDisplayUnreachable
        expr: sicpReachability == 3
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.sicpDisplayName }} does not answer'

      - alert: SicpDisplayOverheated
        expr: sicpTemperature and sicpTemperatureState == 3
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.sicpDisplayName }} is at {{ $value }} C'

      - alert: SicpDisplayCritical
        expr: sicpHealth == 3 unless sicpReachability == 3 unless sicpTemperatureState == 3
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.sicpDisplayName }} is not as sicpd.conf expects: see sicpHealthReason.{{ $labels.sicpDisplayIndex }}'

      - alert: SicpDisplayWarning
        expr: sicpHealth == 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.sicpDisplayName }} needs a look: see sicpHealthReason.{{ $labels.sicpDisplayIndex }}'

      - alert: SicpDisplayStale
        expr: >
          sicpHealthAge > on (job, instance) group_left () (3 * sicpHealthInterval + 30)
          and sicpReachability == 2
          or sicpHealth == 4 unless sicpReachability == 5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: 'The agent has no recent values for {{ $labels.sicpDisplayName }}'

      - alert: SicpDisplayWorn
        expr: sicpOperatingHours > 50000
        labels: {severity: info}
        annotations:
          summary: '{{ $labels.sicpDisplayName }} has run for {{ $value }} hours'
