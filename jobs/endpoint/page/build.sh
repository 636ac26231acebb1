#!/bin/sh
# Rebuilds static/app.js, app.css and licenses.txt from src. They are committed, so that building Quadrille needs no Node.
# package.json pins every package, the indirect ones too. They are installed outside the module.
set -eu
page=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -R "$page/package.json" "$page/src" "$work"
cd "$work"
npm install --no-audit --no-fund --no-package-lock --ignore-scripts --prefer-offline --loglevel=error
node_modules/.bin/esbuild src/app.js src/app.css --bundle --minify --target=es2022 --legal-comments=none \
	--banner:js='/* Holds CodeMirror and dagre: see licenses.txt. */' --outdir="$page/static" --log-level=warning

{
	echo "app.js is built from Quadrille's own code, and from these packages."
	for package in $(node -p 'Object.keys(require("./package.json").dependencies).join(" ")'); do
		[ "$package" = esbuild ] && continue
		printf '\n==== %s %s\n\n' "$package" "$(node -p "require('./node_modules/$package/package.json').version")"
		cat "node_modules/$package"/LICENSE*
	done
} >"$page/static/licenses.txt"
