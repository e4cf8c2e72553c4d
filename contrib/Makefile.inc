# Templates that hold OIDs are made from .in files by FILL_IN, so that they follow --with-oid-root.
prometheusdir = $(pkgdatadir)/prometheus
prometheus_DATA = contrib/prometheus/snmp.yml contrib/prometheus/snmp-old.yml
dist_prometheus_DATA = contrib/prometheus/alerts.yml contrib/prometheus/generator.yml
zabbixdir = $(pkgdatadir)/zabbix
zabbix_DATA = contrib/zabbix/sicp.yaml
dist_zabbix_DATA = contrib/zabbix/sicp-traps.yaml
librenmsdir = $(pkgdatadir)/librenms
dist_librenms_DATA = contrib/librenms/temperature.inc.php
os_detectiondir = $(pkgdatadir)/librenms/os_detection
os_detection_DATA = contrib/librenms/os_detection/sicpd.yaml
os_discoverydir = $(pkgdatadir)/librenms/os_discovery
os_discovery_DATA = contrib/librenms/os_discovery/sicpd.yaml

TEMPLATES = contrib/prometheus/snmp.yml $(zabbix_DATA) $(os_detection_DATA) $(os_discovery_DATA)
CLEANFILES += $(TEMPLATES) contrib/prometheus/snmp-old.yml
EXTRA_DIST += $(TEMPLATES:=.in) contrib/prometheus/alerts_test.yml \
	contrib/prometheus/old-format.sed tests/zabbix

contrib/prometheus/snmp.yml: $(srcdir)/contrib/prometheus/snmp.yml.in Makefile
	$(FILL_IN)
contrib/prometheus/snmp-old.yml: contrib/prometheus/snmp.yml $(srcdir)/contrib/prometheus/old-format.sed
	$(AM_V_GEN)$(SED) -f $(srcdir)/contrib/prometheus/old-format.sed contrib/prometheus/snmp.yml \
		>$@.new && mv $@.new $@
contrib/zabbix/sicp.yaml: $(srcdir)/contrib/zabbix/sicp.yaml.in Makefile
	$(FILL_IN)
contrib/librenms/os_detection/sicpd.yaml: \
		$(srcdir)/contrib/librenms/os_detection/sicpd.yaml.in Makefile
	$(FILL_IN)
contrib/librenms/os_discovery/sicpd.yaml: \
		$(srcdir)/contrib/librenms/os_discovery/sicpd.yaml.in Makefile
	$(FILL_IN)

snmptrapddir = $(pkgdatadir)/snmptrapd
dist_snmptrapd_SCRIPTS = contrib/snmptrapd/sicp-trap-line
