AC_PREREQ([2.69])
AC_INIT([sicp-snmp], [0.3.0])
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

dnl All that is missing is named at once, so that one round of installing is enough.
missing=
AC_DEFUN([SICP_LACKS], [missing="$missing
  $1"])
dnl SICP_LIBRARY(PREFIX, MODULE, DEBIAN-PACKAGE)
AC_DEFUN([SICP_LIBRARY], [PKG_CHECK_MODULES([$1], [$2], [], [SICP_LACKS([$2 (Debian: $3)])])])
dnl SICP_LIBC(NAME, HEADER, WHO-HAS-IT)
AC_DEFUN([SICP_LIBC],
    [AC_CHECK_DECL([$1], [], [SICP_LACKS([$1 in <$2> ($3)])], [@%:@define _GNU_SOURCE
@%:@include <$2>])])

AS_IF([test "$PYTHON" = no], [SICP_LACKS([python3])])

SICP_LIBC([eventfd], [sys/eventfd.h], [Linux])
SICP_LIBC([sem_clockwait], [semaphore.h], [glibc 2.30 or later])
SICP_LIBC([FNM_EXTMATCH], [fnmatch.h], [glibc])
SICP_LIBC([STAILQ_HEAD], [sys/queue.h], [glibc])

m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg-config is missing (Debian: pkgconf)])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [SICP_LACKS([pkg-config (Debian: pkgconf)])])
SICP_LIBRARY([EVENT], [libevent_core >= 2.1], [libevent-dev])
SICP_LIBRARY([HTTP], [libevent_extra >= 2.1], [libevent-dev])
SICP_LIBRARY([SERIAL], [libserialport], [libserialport-dev])
SICP_LIBRARY([TELNET], [libtelnet >= 0.21], [libtelnet-dev])
SICP_LIBRARY([LIBCONFIG], [libconfig >= 1.5], [libconfig-dev])
SICP_LIBRARY([GLIB], [glib-2.0 >= 2.68], [libglib2.0-dev])
SICP_LIBRARY([ZLIB], [zlib], [zlib1g-dev])
SICP_LIBRARY([JANSSON], [jansson], [libjansson-dev])
AC_CHECK_HEADER([csv.h], [], [SICP_LACKS([libcsv (Debian: libcsv-dev)])])
AC_CHECK_HEADER([net-snmp/net-snmp-config.h], [], [SICP_LACKS([Net-SNMP (Debian: libsnmp-dev)])])

AS_IF([test -n "$missing"], [AC_MSG_ERROR([this system lacks:$missing])])

dnl Net-SNMP's own link lines drag in libsensors and libpci, which we do not use.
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
