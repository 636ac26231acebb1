#!/bin/sh
# Installs Comunica's command line into a folder, for the tests of the endpoint.
#
# Version 4 runs on Node.js 18 and 20, unlike its successor. The date pins its indirect dependencies.
set -eu

if ! command -v npm >/dev/null; then
	echo "Comunica needs Node.js and npm"
	exit 1
fi
npm install --prefix "$1" --no-audit --no-fund --no-package-lock --ignore-scripts --prefer-offline --loglevel=error \
	--before=2025-09-01 @comunica/query-sparql@4.3.0
ln -s node_modules/@comunica/query-sparql/bin/query.js "$1/comunica-sparql"
