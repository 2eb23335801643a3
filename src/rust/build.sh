#!/bin/sh
# Builds the Rust library. Arguments go to cargo.
set -e
PATH="$PATH:$HOME/.cargo/bin"
cd "$(dirname "$0")"
needed=$(sed -n 's/^rust-version = "\(.*\)".*/\1/p' Cargo.toml)

refuse() {
  echo "rcsv needs Rust $needed or later, but $1." >&2
  echo "Install a current Rust (see https://rustup.rs), or run 'rustup update'." >&2
  exit 1
}

# Turns 1.84.1 into 1084.
as_number() { echo "$1" | awk -F. '{ print $1 * 1000 + $2 }'; }

# An old cargo would fail on the manifest, in words that do not name the cause.
for tool in cargo "${RUSTC:-rustc}"; do
  version=$("$tool" --version) || refuse "$tool is not on the PATH, or does not run"
  echo "$version"
  found=$(echo "$version" | cut -d ' ' -f 2)
  [ "$(as_number "$found")" -ge "$(as_number "$needed")" ] || refuse "$tool is version $found"
done

if [ -f vendor.tar.xz ]; then
  # A release builds offline, with two jobs, and writes nothing outside this folder.
  mkdir -p target
  tar -xJf vendor.tar.xz -C target
  export CARGO_HOME="$PWD/target/cargo-home"
  set -- "$@" --offline --jobs 2 \
    --config 'source.crates-io.replace-with="vendored"' \
    --config 'source.vendored.directory="target/vendor"'
fi
cargo build --release --locked --package rcsv --target-dir target "$@"
