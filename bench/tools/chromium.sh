#!/bin/sh
# Makes sure of a Chromium for the tests of the page. Only root can install it, from Debian's packages.
set -eu

[ -n "${QUADRILLE_TEST_CHROMIUM:-}" ] && exit
for program in chromium chromium-browser google-chrome "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
	command -v "$program" >/dev/null && exit
done
if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
	echo "Could not obtain chromium: install it, or set QUADRILLE_TEST_CHROMIUM" >&2
	exit 1
fi

echo "Obtaining chromium"
export DEBIAN_FRONTEND=noninteractive
# Another tool may be updating the lists just now, and an update does not wait for that.
for _ in 1 2 3 4 5 6; do
	apt-get update -qq && break
	sleep 5
done
apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=600 chromium fonts-dejavu-core fonts-liberation >/dev/null
