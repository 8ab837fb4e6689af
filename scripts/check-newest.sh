#!/usr/bin/env bash
# Runs the test suite on Node.js 24 with PostgreSQL 18, both from conda-forge. Arguments go to Vitest.
# Needs `npm ci`, micromamba and a C++ compiler. Set KEEP_APPS=1 to look at the installation afterwards.
source "$(dirname "$0")/common.sh"

micromamba create --yes --quiet --prefix "$work/tools" --override-channels --channel conda-forge \
  nodejs=24 postgresql=18 postgis pgvector
export PATH=$work/tools/bin:$PATH

# A copy, since better-sqlite3 is compiled for one version of Node.js.
copy_working_tree
cd "$work/source"
cp -a "$root/node_modules/." node_modules
compiling npm rebuild better-sqlite3

port=$(free_port)
"${unprivileged[@]}" initdb --no-sync --auth=trust --username=restzilla --encoding=UTF8 --locale=C.UTF-8 data >/dev/null
start_server "$port" postgres -D data -h 127.0.0.1 -p "$port" -k '' -c fsync=off

export POSTGRES_URL=postgres://restzilla@127.0.0.1:$port/postgres
# The pairs of database and adapter that a plain run leaves out.
export ADAPTERS=${ADAPTERS:-other}
echo "Node.js $(node --version), PostgreSQL $(psql "$POSTGRES_URL" -Atc 'SHOW server_version')"
npm test -- "$@"
