# shellcheck shell=bash
# Shared by the scripts in dev/: where things live, and how a step is announced.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${TABLEWRIGHT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tablewright}
export TABLEWRIGHT_CACHE=$cache

say() { printf '==> %s\n' "$*" >&2; }

die() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# require_root REASON
require_root() {
  [ "$(id -u)" = 0 ] || { command -v sudo >/dev/null && sudo true; } || die "root or sudo is needed $1."
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Runs a noisy command, and shows its output only if it fails.
quietly() {
  local log
  log=$(mktemp)
  if ! "$@" >"$log" 2>&1; then
    tail -n 60 "$log" >&2
    rm -f "$log"
    die "failed: $*"
  fi
  rm -f "$log"
}

maven() { mvn --batch-mode --no-transfer-progress --file "$root/pom.xml" "$@"; }

client_maven() { mvn --batch-mode --no-transfer-progress --file "$root/client/pom.xml" "$@"; }

# The version is set in pom.xml alone. dev/manifests copies it into the chart and into client/pom.xml.
project_version() { sed -n 's|^  <version>\(.*\)</version>$|\1|p' "$root/pom.xml"; }
