# A template for Zabbix 6.0 and 7.0. It reads the lines of "sicp-trap-line form=zabbix":
#   TIME sicpAlarmRaised KEY SEVERITY NAME (SITE, LOCATION): CAUSE
zabbix_export:
  version: '6.0'
  groups:
    - uuid: 4fce5e60301e4256a56b8ad0303aa053
      name: Templates/Displays
  templates:
    - uuid: 78607e171ed04fa18fd1c919397b5863
      template: Philips displays by sicpd traps
      name: Philips displays by sicpd traps
      description: 'Link it to the host that runs sicpd, with notifications.style "alarms" and a heartbeat.'
      groups:
        - name: Templates/Displays
      macros:
        - macro: '{$SICP.SILENCE.MAX}'
          value: 16m
          description: 'How long sicpd may go without a heartbeat. Allow for two that are lost.'
      items:
        - uuid: 78e5eeb09d1c43f783aacfc2f6a64ab1
          name: 'Alarms raised and cleared'
          type: SNMP_TRAP
          key: 'snmptrap["^[^ ]* *sicpAlarm(Raised|Cleared) "]'
          delay: '0'
          value_type: TEXT
          trends: '0'
          # Any other line with its key closes a problem: the clearing, or a rise in severity.
          triggers:
            - uuid: a40d1b751d0f45c3a8ae05800a47c534
              name: 'Alarm from sicpd: critical'
              event_name: '{{ITEM.VALUE}.regsub("sicpAlarmRaised [^ ]+ [a-z]+ (.*)", \1)}'
              expression: 'find(/Philips displays by sicpd traps/snmptrap["^[^ ]* *sicpAlarm(Raised|Cleared) "],,"regexp","^[^ ]* *sicpAlarmRaised [^ ]+ critical ")=1'
              priority: HIGH
              type: MULTIPLE
              correlation_mode: TAG_VALUE
              correlation_tag: alarm
              manual_close: 'YES'
              tags: [{tag: alarm, value: '{{ITEM.VALUE}.regsub("sicpAlarm[A-Za-z]+ ([^ ]+)", \1)}'}]
            - uuid: 8b8729d25e0342258614893d39167fc6
              name: 'Alarm from sicpd: warning'
              event_name: '{{ITEM.VALUE}.regsub("sicpAlarmRaised [^ ]+ [a-z]+ (.*)", \1)}'
              expression: 'find(/Philips displays by sicpd traps/snmptrap["^[^ ]* *sicpAlarm(Raised|Cleared) "],,"regexp","^[^ ]* *sicpAlarmRaised [^ ]+ warning ")=1'
              priority: WARNING
              type: MULTIPLE
              correlation_mode: TAG_VALUE
              correlation_tag: alarm
              manual_close: 'YES'
              tags: [{tag: alarm, value: '{{ITEM.VALUE}.regsub("sicpAlarm[A-Za-z]+ ([^ ]+)", \1)}'}]
            - uuid: 3a44d98bddfc41fa97aa3eca60237877
              name: 'Alarm from sicpd: health unknown'
              event_name: '{{ITEM.VALUE}.regsub("sicpAlarmRaised [^ ]+ [a-z]+ (.*)", \1)}'
              expression: 'find(/Philips displays by sicpd traps/snmptrap["^[^ ]* *sicpAlarm(Raised|Cleared) "],,"regexp","^[^ ]* *sicpAlarmRaised [^ ]+ unknown ")=1'
              priority: WARNING
              type: MULTIPLE
              correlation_mode: TAG_VALUE
              correlation_tag: alarm
              manual_close: 'YES'
              tags: [{tag: alarm, value: '{{ITEM.VALUE}.regsub("sicpAlarm[A-Za-z]+ ([^ ]+)", \1)}'}]
        - uuid: bb2dc8f548f24eafb3a57bc5a39f39ae
          name: 'Starts and heartbeats'
          type: SNMP_TRAP
          key: 'snmptrap["^[^ ]* *sicp(Heartbeat|AgentStarted) "]'
          delay: '0'
          value_type: TEXT
          trends: '0'
          triggers:
            - uuid: ebcca6ceae1d49f8a90010da4a3d1f68
              name: 'sicpd sends no heartbeat'
              expression: 'nodata(/Philips displays by sicpd traps/snmptrap["^[^ ]* *sicp(Heartbeat|AgentStarted) "],{$SICP.SILENCE.MAX})=1'
              priority: HIGH
              description: 'sicpd, snmpd or snmptrapd is down, or notifications.heartbeat is not set.'
