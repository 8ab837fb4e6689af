#!/usr/bin/env bash
# Installs the working tree as users would, into fresh apps outside the checkout, and runs them.
# Needs `npm ci`, the npm registry, and a POSTGRES_URL whose user may create databases.
# Set KEEP_APPS=1 to look at the apps afterwards.
source "$(dirname "$0")/common.sh"
need POSTGRES_URL

# A repository with the working tree as its one commit. Building there leaves the checkout's dist alone.
copy_source() {
  git init --quiet "$work/source"
  copy_working_tree
  cd "$work/source"
  # npm installs the dev dependencies of a git package before it builds it. The build needs no compiled better-sqlite3.
  echo 'ignore-scripts=true' >>.npmrc
  git add --all
  git -c user.name=check -c user.email=check@example.com -c commit.gpgsign=false commit --quiet -m 'Working tree'
}

pack() {
  cd "$work/source"
  ln -s "$root/node_modules" node_modules
  npm pack --ignore-scripts=false
  mv restzilla-*.tgz "$tarball"
}

# new_app <fixture> <where Restzilla comes from> [shared sources]
new_app() {
  cp -R "$fixtures/$1" "$work/$1"
  if [ -n "${3:-}" ]; then cp "$fixtures/$3"/*.ts "$work/$1/src"; fi
  cd "$work/$1"
  npm install "$2"
}

mapper_alone() {
  new_app mapper "$tarball"
  for peer in $(node -p "Object.keys(require('restzilla/package.json').peerDependencies).join(' ')"); do
    if [ -e "node_modules/$peer" ]; then echo "$peer was installed." && return 1; fi
  done
  "$tools/tsc"
  node dist/map.js
  node --no-experimental-require-module --input-type=commonjs -e "new (require('restzilla/mapper').Mapper)()"
}

built_by_swc() {
  cd "$work/esm"
  npx nest build --builder swc
  node --test-reporter=spec "dist/$1"
}

from_tarball() {
  check 'npm pack' pack
  [ -e "$tarball" ] || return 0
  check 'publint' "$tools/publint" run --strict "$tarball"
  check 'attw' "$tools/attw" "$tarball"
  check 'the licences of the admin page' tar -tf "$tarball" package/dist/admin/THIRD-PARTY-LICENSES.md
  check 'restzilla/mapper with no peer installed' mapper_alone
  check 'ESM: install from the tarball' new_app esm "$tarball" shop
  check 'ESM: tsc' within esm npx tsc
  check 'ESM: declarations' within esm node "$fixtures/check-declarations.js"
  check 'the bundles of both formats' within esm node "$fixtures/check-bundles.js"
  check 'ESM: Nest 12 and TypeORM 1' within esm node --test-reporter=spec dist/shop.spec.js
  check 'ESM: SWC with its defaults' built_by_swc swc-defaults.spec.js
  cp "$fixtures/esm/define-fields.swcrc" "$work/esm/.swcrc"
  check 'ESM: SWC with useDefineForClassFields' built_by_swc shop.spec.js
}

from_git() {
  check 'CommonJS: install from a git URL' new_app commonjs "git+file://$work/source" shop
  check 'CommonJS: tsc' within commonjs npx tsc
  check 'CommonJS: declarations' within commonjs node "$fixtures/check-declarations.js"
  check 'CommonJS: Nest 11 and TypeORM 0.3 under Jest' within commonjs npx jest
}

(copy_source)
from_git &
git_checks=$!
from_tarball
wait $git_checks
# So each app's result holds for both ways to install.
check 'git and the tarball give the same files' \
  diff -r -x node_modules "$work/esm/node_modules/restzilla" "$work/commonjs/node_modules/restzilla"

[ ! -e "$work/failed" ]
