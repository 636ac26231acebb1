#!/bin/sh
# Makes sure of PostgreSQL and MariaDB for the tests of SQL sources. Only root can install them, from Debian's packages.
set -eu

packages=
[ -n "${QUADRILLE_TEST_POSTGRES:-}" ] || ls /usr/lib/postgresql/*/bin/postgres >/dev/null 2>&1 ||
	command -v postgres >/dev/null || packages=postgresql
# The core package is the server alone, with no service and no database of its own.
[ -n "${QUADRILLE_TEST_MARIADBD:-}" ] || [ -x /usr/sbin/mariadbd ] ||
	command -v mariadbd >/dev/null || packages="$packages mariadb-server-core"
[ -z "$packages" ] && exit
if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
	echo "Could not obtain $packages: install that, or set QUADRILLE_TEST_POSTGRES and QUADRILLE_TEST_MARIADBD" >&2
	exit 1
fi

echo "Obtaining $packages"
export DEBIAN_FRONTEND=noninteractive
# Another tool may be updating the lists just now, and an update does not wait for that.
for _ in 1 2 3 4 5 6; do
	apt-get update -qq && break
	sleep 5
done
# shellcheck disable=SC2086
apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=600 $packages >/dev/null
