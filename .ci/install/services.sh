#!/usr/bin/env bash
# The five servers of datatest/services, MySQL beside MariaDB, and Redis for the documented example of adding a store.
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)

# Debian starts a server as it installs it, unless this file forbids that.
policy=/usr/sbin/policy-rc.d
if [ ! -e "$policy" ]; then
  printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" install -m 755 /dev/stdin "$policy"
  trap '"${as_root[@]}" rm "$policy"' EXIT
fi
.ci/apt-install mariadb-server postgresql redis-server openssl openjdk-17-jdk-headless

node dist/cli.js services install

# Debian has no MySQL. It goes outside the home folder, which a server that runs as `nobody` cannot enter.
mysql=/opt/datatest-mysql-9.6
if [ ! -x "$mysql/bin/mysqld" ]; then
  command -v micromamba >/dev/null || { echo 'MySQL comes from conda-forge. Install micromamba first.' >&2; exit 1; }
  "${as_root[@]}" "$(command -v micromamba)" create --yes --quiet --prefix "$mysql" -c conda-forge mysql-server=9.6
fi
