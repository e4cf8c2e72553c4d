noinst_LIBRARIES += libsicpmib.a
libsicpmib_a_SOURCES = mib/mib.c mib/mib.h
nodist_libsicpmib_a_SOURCES = mib/names.h mib/tables.c
MIB_LIBS = libsicpmib.a

# The module under the configured root. It has a folder to itself, so that it can go in MIBDIRS.
mibdir = $(datadir)/snmp/mibs
mib_DATA = mibs/SICP-MIB.txt

# Not beside it, where they would hide the real modules of a site that has those.
standindir = $(pkgdatadir)/mibs
dist_standin_DATA = mib/stand-ins/SNMPv2-SMI.txt mib/stand-ins/SNMPv2-TC.txt \
	mib/stand-ins/SNMPv2-CONF.txt mib/stand-ins/SNMP-FRAMEWORK-MIB.txt

MIB_SOURCE = $(srcdir)/mib/SICP-MIB.txt
BUILT_SOURCES += mib/names.h
CLEANFILES += mib/names.h mib/tables.c mibs/SICP-MIB.txt
EXTRA_DIST += mib/SICP-MIB.txt mib/mib2c.py mib/relocate.py

mib/names.h: $(MIB_SOURCE) $(srcdir)/mib/mib2c.py config.status
	$(AM_V_GEN)$(MKDIR_P) mib && \
	$(PYTHON) $(srcdir)/mib/mib2c.py header $(MIB_SOURCE) $(OID_ROOT) >$@.new && mv $@.new $@

mib/tables.c: mib/names.h
	$(AM_V_GEN)$(PYTHON) $(srcdir)/mib/mib2c.py tables $(MIB_SOURCE) $(OID_ROOT) >$@.new && mv $@.new $@

mibs/SICP-MIB.txt: $(MIB_SOURCE) $(srcdir)/mib/relocate.py config.status
	$(AM_V_GEN)$(MKDIR_P) mibs && \
	$(PYTHON) $(srcdir)/mib/relocate.py move $(MIB_SOURCE) $(OID_ROOT) >$@.new && mv $@.new $@
