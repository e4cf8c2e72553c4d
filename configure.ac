AC_PREREQ([2.69])
AC_INIT([sicp-snmp], [0.2.0])
AC_CONFIG_SRCDIR([protocol/frame.h])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_LN_S
AC_PROG_SED
AC_SUBST([ARFLAGS], [cr])

dnl Debian's Python modules, pytest among them, belong to /usr/bin/python3 whatever PATH says.
AC_ARG_VAR([PYTHON], [Python 3, which turns the MIB into C and runs the integration tests])
AC_PATH_PROG([PYTHON], [python3], [no], [/usr/bin:$PATH])
AS_IF([test "$PYTHON" = no], [AC_MSG_ERROR([python3 is needed to build])])

PKG_CHECK_MODULES([EVENT], [libevent_core >= 2.1])
PKG_CHECK_MODULES([HTTP], [libevent_extra >= 2.1])
PKG_CHECK_MODULES([SERIAL], [libserialport])
PKG_CHECK_MODULES([TELNET], [libtelnet >= 0.21])
PKG_CHECK_MODULES([LIBCONFIG], [libconfig >= 1.5])
PKG_CHECK_MODULES([JANSSON], [jansson])
AC_CHECK_HEADER([csv.h], [], [AC_MSG_ERROR([libcsv is missing (Debian: libcsv-dev)])])

dnl Net-SNMP's own link lines drag in libsensors and libpci, which we do not use.
AC_CHECK_HEADER([net-snmp/net-snmp-config.h], [],
    [AC_MSG_ERROR([Net-SNMP is missing (Debian: libsnmp-dev)])])
AC_SUBST([SNMP_LIBS], [-lnetsnmp])
AC_SUBST([SNMP_AGENT_LIBS], ["-lnetsnmpagent -lnetsnmp"])

AC_ARG_WITH([oid-root],
    [AS_HELP_STRING([--with-oid-root=OID], [put SICP-MIB under this numeric OID])])
OID_ROOT=$("$PYTHON" "$srcdir/mib/relocate.py" root "$srcdir/mib/SICP-MIB.txt" "$with_oid_root") ||
    AC_MSG_ERROR([cannot use --with-oid-root=$with_oid_root])
AC_SUBST([OID_ROOT])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
WARNINGS="-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
