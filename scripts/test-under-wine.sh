#!/usr/bin/env bash
# Runs the tests on the Windows build of Node, under Wine, with loopback as the only network. Arguments go to Vitest.
# It needs root and Debian's packages, and keeps what it installs in $WINE_CACHE.
set -euo pipefail
cd "$(dirname "$0")/.."
cache=${WINE_CACHE:-${TMPDIR:-/tmp}/protoagent-wine-tests}
wine=/usr/lib/wine/wine64
node=$cache/node.exe

if [[ ${1:-} != --inside ]]; then
  if [[ ! -x $wine ]] || ! command -v ip ld >/dev/null; then
    apt-get update -qq
    apt-get install -y -qq --no-install-recommends wine wine64 iproute2 binutils
  fi
  mkdir -p "$cache/app" "$cache/home"
  [[ -f $node ]] || cp "$(node scripts/other-node.js 20 win32-x64)" "$node"

  # A copy of the checkout, with the packages' Windows binaries.
  npm run --silent build
  cmp -s package-lock.json "$cache/app/package-lock.json" || rm -rf "$cache/app/node_modules"
  find "$cache/app" -mindepth 1 -maxdepth 1 ! -name node_modules -exec rm -rf {} +
  find . -mindepth 1 -maxdepth 1 ! -name node_modules ! -name .git -exec cp -r -t "$cache/app" {} +
  [[ -d $cache/app/node_modules ]] ||
    (cd "$cache/app" && npm ci --os=win32 --cpu=x64 --ignore-scripts --no-bin-links --no-audit --no-fund)
  # The commands that tests look for, as batch files, which is how npm installs them on Windows.
  mkdir -p "$cache/app/node_modules/.bin"
  for name in typescript-language-server pyright-langserver; do
    printf '@"Z:%s" "%%~dp0%s" %%*\r\n' "$node" "$(readlink "node_modules/.bin/$name")" | tr / '\\' \
      >"$cache/app/node_modules/.bin/$name.cmd"
  done
  exec unshare --net --pid --fork --mount-proc --kill-child bash scripts/test-under-wine.sh --inside "$@"
fi

shift
ip link set lo up
prefix=$cache/prefix
bare() {
  env -i PATH="$PATH" HOME="$cache/home" LANG=C.UTF-8 NO_COLOR=1 WINEPREFIX="$prefix" WINEDEBUG=-all \
    WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' "$@" </dev/null
}
if [[ ! -f $prefix/ready ]]; then
  bare $wine wineboot -i &>/dev/null
  bare $wine winecfg -v win10 &>/dev/null # Node refuses Wine's default, Windows 7.
  bare /usr/lib/wine/wineserver -w
  # Programs in Rust want one function of a library that Wine 8 lacks. An older one does the same.
  printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$cache/prng.def"
  ld -m i386pep --shared -e 0 -o "$prefix/drive_c/windows/system32/bcryptprimitives.dll" "$cache/prng.def"
  touch "$prefix/ready"
fi
bare /usr/lib/wine/wineserver -p &>"$cache/server-output"
cd "$cache/app"
# Through a file, because under Wine Node cannot open a Unix pipe.
status=0
bare NODE_OPTIONS="--require Z:$cache/app/scripts/wine-preload.cjs" \
  $wine "$node" node_modules/vitest/vitest.mjs run "$@" &>"$cache/output" || status=$?
cat "$cache/output"
exit $status
