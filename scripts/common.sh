# What the scripts share. Source it with the top of the tree as the working directory.
# shellcheck shell=sh disable=SC2034 # the scripts use the lists

BUILD_PACKAGES="autoconf automake gcc libc6-dev make pkg-config python3 libconfig-dev libcsv-dev
    libevent-dev libglib2.0-dev libjansson-dev libserialport-dev libsnmp-dev libtelnet-dev tzdata
    zlib1g-dev"
DEMO_PACKAGES="$BUILD_PACKAGES snmp snmpd"
BROWSER_PACKAGES="chromium chromium-driver fonts-dejavu-core python3-selenium"
TEST_PACKAGES="$DEMO_PACKAGES $BROWSER_PACKAGES nginx-light openssl
    libcmocka-dev python3-pytest python3-pytest-xdist python3-yaml
    ser2net snmptrapd strace nagios4-core icinga2-bin monitoring-plugins-standard prometheus
    prometheus-snmp-exporter build-essential debhelper lintian systemd smitools erlang-snmp"
LINT_PACKAGES="$BUILD_PACKAGES libcmocka-dev clang-format clang-tidy erlang-snmp flake8 git mandoc
    shellcheck smitools eslint node-typescript"
ZABBIX_PACKAGES="$DEMO_PACKAGES python3-pytest php-cli php-pgsql postgresql snmptrapd
    zabbix-frontend-php zabbix-server-pgsql"
FUZZ_PACKAGES="$BUILD_PACKAGES libcmocka-dev clang libclang-rt-dev"

PATH=$PATH:/usr/sbin:/sbin

die() {
    echo "$0: $*" >&2
    exit 1
}

# need_packages LIST...: installs those that are missing. Nothing else here needs root.
need_packages() {
    # shellcheck disable=SC2048,SC2086 # the lists are meant to be split
    wanted=$(printf '%s\n' $* | sort -u)
    if ! command -v dpkg-query >/dev/null; then
        echo "$0: this is not Debian; going on as if you had" "$(echo "$wanted" | xargs)" >&2
        return
    fi
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
    missing=$(echo "$wanted" | grep -vxF "$installed") || return 0
    missing=$(echo "$missing" | xargs)

    echo "Installing $missing"
    sudo=
    if [ "$(id -u)" != 0 ]; then
        sudo=$(command -v sudo) || die "as root, run: scripts/install-packages $missing"
    fi
    # shellcheck disable=SC2086
    $sudo scripts/install-packages $missing
}

# need_stock_files FOLDER: the tests of Nagios and Icinga start from Debian's files in /etc. Where
# those are edited, or closed to this user, it unpacks their packages in FOLDER/stock.
need_stock_files() (
    command -v dpkg-query >/dev/null || return 0
    for package in nagios4-common icinga2-common; do
        [ ! -d "$1/stock/$package" ] || continue
        dpkg-query -W -f '${Conffiles}\n' $package | awk 'NF == 2 { print $2 "  " $1 }' |
            md5sum --check --status 2>/dev/null && continue
        echo "Unpacking $package in $1/stock"
        mkdir -p "$1/stock"
        (cd "$1/stock" && apt-get -qq download $package && dpkg-deb -x ${package}_*.deb $package &&
            rm ${package}_*.deb) || die "cannot fetch $package; as root, run: apt-get update"
    done
)

# build FOLDER [CONFIGURE-ARGUMENT...]: with no arguments, a folder keeps those that it has.
build() (
    folder=$1
    shift
    [ -x configure ] || ./autogen.sh >/dev/null 2>&1 || ./autogen.sh
    top=$PWD
    mkdir -p "$folder"
    cd "$folder" || exit
    if [ ! -f Makefile ] || [ $# -gt 0 ]; then
        "$(realpath --relative-to=. "$top")/configure" --quiet "$@"
    fi
    make -s -j"$(nproc)"
)
