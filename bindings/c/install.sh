#!/usr/bin/env bash
# Builds the C library, and installs it with its header and its pkg-config file. It is for Linux.
# Usage: bindings/c/install.sh [PREFIX], where the default is /usr/local.
set -euo pipefail
prefix=$(realpath -m "${1:-/usr/local}")
cd "$(dirname "$0")/../.."

cargo build --locked --release -p irs-c
built="${CARGO_TARGET_DIR:-target}/release"
install -D -m 644 -t "$prefix/lib" "$built/libirs.a"
install -m 644 "$built/libirs.so" "$prefix/lib/libirs.so.0"
# The linker takes this name, and so do programs that were linked before the library had a SONAME.
ln -sf libirs.so.0 "$prefix/lib/libirs.so"
install -D -m 644 -t "$prefix/include" bindings/c/include/irs.h
install -D -m 644 /dev/stdin "$prefix/lib/pkgconfig/irs.pc" <<END
prefix=$prefix
libdir=\${prefix}/lib
includedir=\${prefix}/include

Name: irs
Description: Decoder for interleaved Reed-Solomon codes
Version: $(sed -n 's/^version = "\(.*\)"$/\1/p' bindings/c/Cargo.toml)
Cflags: -I\${includedir}
Libs: -L\${libdir} -lirs
Libs.private: -lpthread -ldl -lm
END
