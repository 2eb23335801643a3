#!/bin/sh
# Prints the Rust target that links with the C compiler whose command is given. Rtools has gcc for
# Intel processors, and clang for ARM.
set -e
machine=$("$@" -dumpmachine)
case "$("$@" --version)" in
  *clang*) echo "${machine%%-*}-pc-windows-gnullvm" ;;
  *) echo "${machine%%-*}-pc-windows-gnu" ;;
esac
