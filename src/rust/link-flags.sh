#!/bin/sh
# Prints the flags that drop the unused parts of the Rust library, and hide the rest.
case "$(uname -s)" in
  Darwin) echo "-Wl,-dead_strip -Wl,-exported_symbol,_R_init_rcsv" ;;
  Linux) echo "-ldl -Wl,--gc-sections -Wl,--exclude-libs,ALL -Wl,--strip-debug" ;;
esac
