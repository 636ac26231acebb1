#!/bin/sh
# Builds mongodump, mongoexport and mongoimport into the folder DEST. They are built in a module of their own,
# so that their dependencies stay out of ours.
set -eu

module=github.com/mongodb/mongo-tools
version=v0.0.0-20250715155915-887641268977

if [ $# -ne 1 ]; then
	echo "usage: $0 DEST" >&2
	exit 2
fi
mkdir -p "$1"
dest=$(cd "$1" && pwd)
if [ -x "$dest/mongodump" ] && [ -x "$dest/mongoexport" ] && [ -x "$dest/mongoimport" ]; then
	exit 0
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export CGO_ENABLED=0 GOWORK=off GOFLAGS=-mod=mod
go mod init mongotools
go get "$module@$version"
for tool in mongodump mongoexport mongoimport; do
	go build -o "$dest/$tool" "$module/$tool/main"
done
