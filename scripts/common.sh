# Sourced by the check scripts. Gives each a temporary folder, and cleans up on exit.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
fixtures=$root/test/package
tools=$root/node_modules/.bin
work=$(mktemp -d)
tarball=$work/restzilla.tgz
servers=()

clean_up() {
  # To PostgreSQL and PgBouncer, SIGINT means to stop without waiting for clients to leave.
  for pid in ${servers[@]+"${servers[@]}"}; do kill -INT "$pid" 2>/dev/null || true; done
  wait
  if [ -n "${KEEP_APPS:-}" ]; then echo "The apps are in $work"; else rm -rf "$work"; fi
}
trap clean_up EXIT

export npm_config_audit=false npm_config_fund=false npm_config_prefer_offline=true npm_config_loglevel=error

need() {
  for name; do
    [ -n "${!name:-}" ] || { echo "$name must be set. CONTRIBUTING.md says how." >&2 && exit 1; }
  done
}

# Runs one check, and shows its output only if it fails. The others go on, so that one run shows every fault.
check() {
  local title=$1 started=$SECONDS log status
  shift
  log=$(mktemp "$work/log.XXXXXX")
  (set -e; "$@") >"$log" 2>&1 &
  wait $! && status=0 || status=$?
  if [ "$status" = 0 ]; then
    echo "ok      $title ($((SECONDS - started)) s)"
  else
    printf 'FAILED  %s\n%s\n' "$title" "$(sed 's/^/        /' "$log")"
    touch "$work/failed"
  fi
}

within() {
  cd "$work/$1"
  "${@:2}"
}

# Copies what git does not ignore to $work/source.
copy_working_tree() {
  mkdir -p "$work/source"
  git -C "$root" ls-files -z --cached --others --exclude-standard |
    tar -C "$root" --null --ignore-failed-read -T - -cf - | tar -C "$work/source" -xf -
}

# Runs an npm command that compiles SQLite, against the headers of the Node.js in use. Optimizing would take minutes.
compiling() {
  npm_config_nodedir=$(node -p "path.resolve(process.execPath, '../..')") npm_config_build_from_source=true \
    CFLAGS=-O0 CXXFLAGS=-O0 "$@"
}

free_port() {
  node -e "const s = net.createServer().listen(0, '127.0.0.1', () => (process.stdout.write(String(s.address().port)), s.close()))"
}

# PostgreSQL and PgBouncer refuse to run as root. `"${unprivileged[@]}" command` may write in $work/server.
unprivileged=(env -C "$work/server")
mkdir "$work/server"
if [ "$(id -u)" = 0 ]; then
  chmod 711 "$work"
  chown nobody "$work/server"
  unprivileged+=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
fi

# start_server <port> <command...> returns once the server answers. It runs until the script exits.
start_server() {
  "${unprivileged[@]}" "${@:2}" >"$work/server.log" 2>&1 &
  servers+=($!)
  for _ in $(seq 300); do
    if pg_isready --quiet --host=127.0.0.1 --port="$1"; then return; fi
    kill -0 $! 2>/dev/null || break
    sleep 0.2
  done
  echo "$2 did not start:" >&2 && cat "$work/server.log" >&2 && exit 1
}
