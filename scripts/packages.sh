# The Debian 12 packages that each job needs, and the function that installs them. Sourced by the scripts.

build_packages=(
  g++ cmake ninja-build ccache pkg-config
  libasio-dev libboost-math-dev libcli11-dev libcpp-httplib-dev libeigen3-dev libfmt-dev libpugixml-dev
  libqrencode-dev libre2-dev libserialport-dev libspdlog-dev libsqlite3-dev libsqlitecpp-dev libssl-dev
  libsystemd-dev libuchardet-dev libyaml-cpp-dev nlohmann-json3-dev
)
firmware_packages=(gcc-avr avr-libc)
test_packages=(
  "${firmware_packages[@]}" catch2 librapidcheck-dev libsimavr-dev libelf-dev
  python3 python3-jsonschema python3-selenium python3-yaml chromium chromium-driver curl jq ser2net faketime locales
)
lint_packages=(git python3 clang-format clang-tidy node-typescript)
fuzz_packages=(clang libclang-rt-14-dev)
bench_packages=(libbenchmark-dev liborocos-bfl-dev libopencv-video-dev python3 python3-numpy python3-scipy time)
package_packages=("${firmware_packages[@]}" dpkg-dev file git)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. The build needs the equivalents of: $*" >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing with apt-get: ${missing[*]}" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "That needs root, and there is no sudo. Run this script as root once." >&2; exit 2; }
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}
