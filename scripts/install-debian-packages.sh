#!/usr/bin/env bash
# Installs what the checks need and is missing: a browser, a pooler, and PostGIS for each PostgreSQL on this machine.
set -euo pipefail

missing=()
command -v chromium >/dev/null || missing+=(chromium)
PATH=$PATH:/usr/sbin command -v pgbouncer >/dev/null || missing+=(pgbouncer)
for version in $(ls /etc/postgresql 2>/dev/null); do
  [ -e "/usr/share/postgresql/$version/extension/postgis.control" ] || missing+=("postgresql-$version-postgis-3")
done
[ ${#missing[@]} -gt 0 ] || exit 0

apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >/dev/null
