# Alert rules for sicpd's own /metrics, scraped by a job named "sicpd".
# What counts as a fault is set in sicpd.conf. One fault raises one alert, which names its cause.
# The cause is looked up and is no label, since a label that changed would start the alert anew.
groups:
  - name: sicpd
    rules:
      - alert: SicpAgentDown
        expr: up{job="sicpd"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'sicpd on {{ $labels.instance }} does not answer'

      - alert: SicpConfigurationRefused
        expr: sicp_config_error_info
        labels: {severity: warning}
        annotations:
          summary: 'sicpd on {{ $labels.instance }} refused a reload: {{ $labels.error }}'

      # If the target has a label "site" of its own, Prometheus calls ours "exported_site".
      - alert: SicpSiteDown
        expr: sicp_site_down == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: 'site {{ or $labels.exported_site $labels.site }} is down: none of its displays answers; check its network and its mains'

      # One display of a site that is down has 40 too.
      - alert: SicpLinkDown
        expr: >-
          sicp_alarm == 40 unless on (job, instance, index)
          (sicp_display_info and on (job, instance, site, exported_site) sicp_site_down == 1)
        for: 2m
        labels: {severity: critical}
        annotations: &cause
          summary: >-
            {{ $labels.name }}:
            {{ range printf "sicp_alarm_info{job=%q,instance=%q,index=%q}" $labels.job $labels.instance $labels.index | query }}{{ .Labels.text }}{{ end }}
            {{- range printf "sicp_temperature_celsius and on (job, instance, index) sicp_ground_info{job=%q,instance=%q,index=%q,ground=~'hot|overheated'}" $labels.job $labels.instance $labels.index | query }}; now {{ .Value }} C{{ end }}

      - alert: SicpDisplayCritical
        expr: sicp_alarm >= 30 < 40
        for: 2m
        labels: {severity: critical}
        annotations: *cause

      - alert: SicpDisplayWarning
        expr: sicp_alarm >= 20 < 30
        for: 5m
        labels: {severity: warning}
        annotations: *cause

      - alert: SicpDisplayUnknown
        expr: sicp_alarm >= 10 < 20
        for: 5m
        labels: {severity: warning}
        annotations: *cause

      - alert: SicpDisplayDrifted
        expr: sicp_drift == 3
        for: 15m
        labels: {severity: info}
        annotations:
          summary: >-
            {{ $labels.name }}:
            {{ range printf "sicp_drift_info{job=%q,instance=%q,index=%q}" $labels.job $labels.instance $labels.index | query }}{{ .Labels.text }}{{ end }}

      - alert: SicpDisplayWorn
        expr: sicp_operating_seconds_total / 3600 > 50000
        labels: {severity: info}
        annotations:
          summary: '{{ $labels.name }} has run for {{ $value }} hours'
