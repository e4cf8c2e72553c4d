# Alert rules for the module in snmp.yml, scraped by a job named "sicp".
# What counts as a fault is set in sicpd.conf. One fault raises one alert, which names its cause.
groups:
  - name: sicp
    rules:
      - alert: SicpAgentDown
        # The scrape succeeds, with no displays in it, if snmpd runs without sicpd.
        expr: up{job="sicp"} unless on (job, instance) sicpDisplayCount
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: >-
            sicpd on {{ $labels.instance }} does not answer:
            {{ if $value }}snmpd runs without it, or its view hides SICP-MIB
            {{- else }}the scrape fails, so check the exporter, snmpd and the credentials{{ end }}

      - alert: SicpConfigurationRefused
        expr: sicpConfigError{sicpConfigError!=""}
        labels: {severity: warning}
        annotations:
          summary: 'sicpd on {{ $labels.instance }} refused a reload: {{ $labels.sicpConfigError }}'

      - alert: SicpLinkDown
        # Also a site that is down. Its first display stands for it, and the others read 2.
        expr: sicpAlarm == 40
        for: 2m
        labels: {severity: critical}
        annotations: &cause
          # The cause is looked up. As a label, each new wording would end the alert and begin another.
          summary: >-
            {{- $same := "" }}
            {{- range $label, $text := $labels }}
              {{- if ne $label "__name__" }}{{ $same = printf "%s%s=%q," $same $label $text }}{{ end }}
            {{- end }}
            {{- $labels.sicpDisplayName }}:
            {{ with printf "sicpAlarmText{%s}" $same | query }}{{ first . | label "sicpAlarmText" }}
            {{- else }}see sicpHealthReason.{{ $labels.sicpDisplayIndex }}{{ end }}

      - alert: SicpDisplayUnreachable
        expr: sicpReachability == 3 unless sicpAlarm == 40 unless sicpAlarm == 2
        for: 2m
        labels: {severity: critical}
        annotations: *cause

      - alert: SicpDisplayOverheated
        # It holds while the display gives no temperature, as the agent's alarm does.
        expr: sicpTemperatureState == 3
        for: 2m
        labels: {severity: critical}
        annotations: *cause

      - alert: SicpDisplayCritical
        expr: >-
          sicpHealth == 3 unless sicpReachability == 3 unless sicpTemperatureState == 3
          unless sicpAlarm == 40 unless sicpAlarm == 2
        for: 2m
        labels: {severity: critical}
        annotations: *cause

      - alert: SicpDisplayWarning
        expr: sicpHealth == 2
        for: 5m
        labels: {severity: warning}
        annotations: *cause

      - alert: SicpDisplayStale
        expr: sicpHealth == 4 unless sicpReachability == 5
        for: 5m
        labels: {severity: warning}
        annotations: *cause

      - alert: SicpDisplayWorn
        # Only a display that is out of service is ok without having been heard.
        expr: sicpOperatingHours > 50000 unless (sicpHealth == 1 and sicpReachability == 1)
        labels: {severity: info}
        annotations:
          summary: '{{ $labels.sicpDisplayName }} has run for {{ $value }} hours'
