# Minimal Debian systems in folders, for scripts/test-platforms. All of it needs root.
# shellcheck shell=bash disable=SC2016 # single quotes hold what another shell expands
#
# $CACHE/CODENAME/base is made once and only copied; $CACHE/CODENAME/debs keeps every download. A
# folder has the user "admin", who has sudo, and a copy of the source in $TREE.

CACHE=${SICP_CACHE:-/var/cache/sicp-platforms}
TREE=/home/admin/sicp-snmp

mirror() {
    local uri
    uri=${SICP_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
    [[ $uri == http* ]] ||
        die "apt has no Debian source on HTTP: run apt-get update, or set SICP_MIRROR"
    echo "$uri"
}

# A /dev of its own, so that nothing in the folder can reach a device of this machine.
mount_system() {
    local dev=$1/dev name
    mount --bind "$1" "$1"
    mount -t proc proc "$1/proc"
    mount -t sysfs -o ro sysfs "$1/sys"
    mount -t tmpfs -o mode=755 tmpfs "$dev"
    for name in null zero full random urandom tty; do
        touch "$dev/$name"
        mount --bind "/dev/$name" "$dev/$name"
    done
    mkdir -m 1777 "$dev/shm" "$dev/pts"
    mount -t devpts -o newinstance,ptmxmode=666,mode=620,gid=5 devpts "$dev/pts"
    ln -s pts/ptmx /proc/self/fd "$dev"
    ln -s fd/0 "$dev/stdin"
    ln -s fd/1 "$dev/stdout"
    ln -s fd/2 "$dev/stderr"
}

# enter FOLDER USER COMMANDS: their mounts and processes end with them. Process 1 stays outside the
# folder, which is how systemd's tools know a chroot.
enter() {
    unshare --pid --fork --kill-child --mount bash -ec "$(declare -f mount_system)"'
        mount_system "$1"
        env -i PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 ${http_proxy:+"http_proxy=$http_proxy"} \
            chroot "$1" setpriv --reuid "$2" --regid "$2" --init-groups \
            env PATH="$4" HOME="$5" USER="$2" DEBIAN_FRONTEND=noninteractive \
            bash -o pipefail -exc "$3"
        exit' - "$@" </dev/null
}

as_root() {
    enter "$1" root "$2" /usr/sbin:/usr/bin:/sbin:/bin /root
}

as_admin() {
    enter "$1" admin "cd $TREE; $2" /usr/local/bin:/usr/bin:/bin /home/admin
}

# What a person at the keyboard would answer, and no service on this machine's ports.
prepare_base() {
    printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$1/usr/sbin/policy-rc.d"
    echo force-unsafe-io >"$1/etc/dpkg/dpkg.cfg.d/platforms"
    printf '%s\n' 'APT::Get::Assume-Yes "true";' 'Acquire::Languages "none";' \
        'Dpkg::Use-Pty "false";' >"$1/etc/apt/apt.conf.d/platforms"
    printf '127.0.0.1 localhost %s\n::1 localhost\n' "$(uname -n)" >"$1/etc/hosts"
    as_root "$1" 'apt-get update; apt-get install --no-install-recommends sudo; apt-get clean
        id admin || useradd --create-home --shell /bin/bash admin'
    printf '%s\n' 'admin ALL=(ALL) NOPASSWD: ALL' 'Defaults !use_pty' \
        'Defaults env_keep += "DEBIAN_FRONTEND http_proxy"' >"$1/etc/sudoers.d/admin"
}

need_base() {
    local base=$CACHE/$1/base uri
    [ ! -e "$base/etc/sudoers.d/admin" ] || return 0
    uri=$(mirror)
    rm -rf --one-file-system "$base"
    unshare --mount debootstrap --variant=minbase --cache-dir="$CACHE/$1/debs" "$1" "$base" "$uri"
    prepare_base "$base"
}

# new_folder FOLDER CODENAME TARBALL
new_folder() {
    local home=$CACHE/$2
    mkdir -p "$home/debs"
    rm -rf --one-file-system "$1"
    {
        flock 8
        need_base "$2"
        cp /etc/resolv.conf "$home/base/etc"
        as_root "$home/base" 'apt-get update'
        cp -a "$home/base" "$1"
        find "$home/debs" -name '*.deb' -exec ln -ft "$1/var/cache/apt/archives" {} +
    } 8>"$home/lock"
    mkdir "$1$TREE"
    tar -xf "$3" -C "$1$TREE"
    as_root "$1" "chown -R admin: $TREE"
}

# keep_downloads FOLDER CODENAME
keep_downloads() {
    flock "$CACHE/$2/lock" find "$1/var/cache/apt/archives" -maxdepth 1 -name '*.deb' -links 1 \
        -exec ln -ft "$CACHE/$2/debs" {} +
}
