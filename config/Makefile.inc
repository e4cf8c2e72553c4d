noinst_LIBRARIES += libsicpconfig.a
CONFIG_LIBS = libsicpconfig.a $(LIBCONFIG_LIBS)
libsicpconfig_a_SOURCES = config/address.c config/address.h config/config.c config/config.h \
	config/display.c config/entries.c config/group.c config/hours.c config/hours.h \
	config/include.c config/keys.c config/keys.h config/links.c config/rewrite.c config/rewrite.h \
	config/scan.c config/scan.h config/sections.h config/snmp.c config/source.c config/source.h \
	config/print.c config/print.h config/text.c config/text.h

# sicpctl links these, and -lcsv.
CTL_IMPORT_SOURCES = tools/ctl/import.c tools/ctl/import.h tools/ctl/import_cell.c \
	tools/ctl/import_cell.h tools/ctl/import_csv.c tools/ctl/import_csv.h \
	tools/ctl/import_merge.c tools/ctl/import_merge.h tools/ctl/import_sheet.c \
	tools/ctl/import_sheet.h

EXTRA_DIST += config/sicpd.conf

# The sample never replaces a site's file, and a site's edits survive `make uninstall`.
install-data-local: install-sicpd-conf
uninstall-local: uninstall-sicpd-conf
.PHONY: install-sicpd-conf uninstall-sicpd-conf
install-sicpd-conf:
	$(MKDIR_P) "$(DESTDIR)$(sysconfdir)"
	target="$(DESTDIR)$(sysconfdir)/sicpd.conf"; test -e "$$target" || test -h "$$target" || \
		$(INSTALL_DATA) $(srcdir)/config/sicpd.conf "$$target"
uninstall-sicpd-conf:
	target="$(DESTDIR)$(sysconfdir)/sicpd.conf"; \
		if cmp -s $(srcdir)/config/sicpd.conf "$$target"; then rm -f "$$target"; fi
