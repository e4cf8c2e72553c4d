# What joins sicpd to systemd, to snmpd and to the Net-SNMP tools.
unitdir = $(prefix)/lib/systemd/system
unit_DATA = config/system/sicpd.service config/system/sicp-on@.service \
	config/system/sicp-off@.service
dist_unit_DATA = config/system/sicp-on@.timer config/system/sicp-off@.timer
sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = config/system/sysusers.d/sicpd.conf
tmpfilesdir = $(prefix)/lib/tmpfiles.d
dist_tmpfiles_DATA = config/system/tmpfiles.d/sicpd.conf
dropindir = $(sysconfdir)/snmp/snmpd.conf.d
dist_dropin_DATA = config/system/snmpd.conf.d/sicpd.conf
pkgdata_DATA = config/system/snmp.conf

EXTRA_DIST += config/system/sicpd.service.in config/system/snmp.conf.in \
	config/system/sicp-on@.service.in config/system/sicp-off@.service.in
CLEANFILES += $(unit_DATA) config/system/snmp.conf

config/system/sicpd.service: $(srcdir)/config/system/sicpd.service.in Makefile
	$(FILL_IN)
config/system/sicp-on@.service: $(srcdir)/config/system/sicp-on@.service.in Makefile
	$(FILL_IN)
config/system/sicp-off@.service: $(srcdir)/config/system/sicp-off@.service.in Makefile
	$(FILL_IN)
config/system/snmp.conf: $(srcdir)/config/system/snmp.conf.in Makefile
	$(FILL_IN)
