# For snmp_exporter's generator, 0.23 and later. It gives the metrics of snmp.yml.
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
