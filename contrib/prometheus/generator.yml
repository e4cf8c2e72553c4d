# For snmp_exporter's generator, 0.23 and later. It gives the metrics of snmp.yml.
# It leaves out sicpAlarmSince, of whose "none" snmp_exporter 0.21 makes a date in the year 0.
# sicpAlarmText makes a new series for each new wording, but only while a display has an alarm.
auths:
  sicp:
    version: 2
    community: public
modules:
  sicp:
    max_repetitions: 50
    walk:
      - sicpDisplayCount
      - sicpUnreachableCount
      - sicpHealthInterval
      - sicpOkCount
      - sicpWarningCount
      - sicpCriticalCount
      - sicpUnknownCount
      - sicpConfigError
      - sicpDownLinkCount
      - sicpActiveAlarmCount
      - sicpReachability
      - sicpPowerState
      - sicpInputSource
      - sicpOperatingHours
      - sicpTemperature
      - sicpFanSpeed
      - sicpSerialCode
      - sicpModel
      - sicpFirmware
      - sicpSignal
      - sicpHealth
      - sicpTemperatureState
      - sicpHealthAge
      - sicpDisplayExchanges
      - sicpDisplayTimeouts
      - sicpDisplayReplyTime
      - sicpAlarm
      - sicpAlarmText
    lookups:
      - source_indexes: [sicpDisplayIndex]
        lookup: sicpDisplayName
      - source_indexes: [sicpDisplayIndex]
        lookup: sicpDisplayLocation
