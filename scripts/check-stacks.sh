#!/usr/bin/env bash
# Runs the smoke test on the versions, drivers and pooler that `npm test` does not use.
# Needs `npm run build`, the npm registry, a C++ compiler, pgbouncer, pg_isready, POSTGRES_URL and MARIADB_URL.
# Arguments pick apps: lowest, previous, newest. Set KEEP_APPS=1 to look at the apps afterwards.
source "$(dirname "$0")/common.sh"
need POSTGRES_URL MARIADB_URL

# Every peer, and the Nest packages that go with @nestjs/core. A range in package.json starts with its oldest major.
peers() {
  node -p "
    const peers = require('$root/package.json').peerDependencies;
    for (const name of ['platform-express', 'testing']) peers['@nestjs/' + name] = peers['@nestjs/core'];
    // The Fastify adapters before 11.0.3 name Nest 10 as their peer.
    peers['@nestjs/platform-fastify'] = peers['@nestjs/core'].replace('^11.0.1 ', '^11.0.3 ');
    Object.entries(peers).map(([name, range]) => {
      const majors = range.split(' || ');
      return name + '@' + { lowest: majors[0].replace('^', ''), previous: majors[0], newest: majors.at(-1) }.$1;
    }).join(' ')"
}

# new_app <lowest|previous|newest> [more packages]
new_app() {
  cp -R "$fixtures/smoke" "$work/$1"
  cd "$work/$1"
  compiling npm install --save-exact "$tarball" $(peers "$1") "${@:2}"
  "$tools/tsc"
}

# smoke <app> <TypeORM driver>. An app that fails to start leaves its connections open, hence the forced exit.
smoke() {
  within "$1" node --test-force-exit --test-reporter=spec dist/smoke.spec.js "$2"
}

# Fewer connections to the server than the app has to the pooler, handed out in turn.
start_pooler() {
  local port
  port=$(free_port)
  cat >"$work/server/pgbouncer.ini" <<INI
[databases]
* = $(node -p "
  const { hostname, port, username, password } = new URL(process.env.POSTGRES_URL);
  Object.entries({ host: hostname, port, user: username, password }).filter(([, value]) => value)
    .map(([key, value]) => key + '=' + decodeURIComponent(value)).join(' ')")
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = $port
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
INI
  start_server "$port" "$(PATH=$PATH:/usr/sbin command -v pgbouncer || echo pgbouncer)" pgbouncer.ini
  pooled_url=$(node -p "Object.assign(new URL(process.env.POSTGRES_URL), { host: '127.0.0.1:$port' }).href")
}

pooled() {
  POOLED=1 POSTGRES_URL=$pooled_url smoke "$1" postgres
}

# check_app <app> <title> [drivers to run on without the pooler...]
check_app() {
  local app=$1 title=$2 packages=
  shift 2
  if [[ " $* " = *' sqlite '* ]]; then packages=sqlite3@5; fi
  check "$title: install and tsc" new_app "$app" $packages
  [ -e "$work/$app/dist" ] || return 0
  for type; do check "$title: $type" smoke "$app" "$type"; done
  check "$title: PgBouncer" pooled "$app"
}

mv "$work/$(cd "$root" && npm pack --ignore-scripts --pack-destination "$work" | tail -1)" "$tarball"
start_pooler

running=()
for app in ${*:-lowest previous newest}; do
  case $app in
    lowest) check_app lowest 'The lowest peers' postgres mariadb sqlite & ;;
    previous) check_app previous 'The latest Nest 11 and TypeORM 0.3' postgres mariadb sqlite & ;;
    newest) check_app newest 'Nest 12 and TypeORM 1' & ;;
    *) echo "There is no app '$app'." >&2 && exit 1 ;;
  esac
  running+=($!)
done
for pid in "${running[@]}"; do wait "$pid"; done

[ ! -e "$work/failed" ]
