#!/bin/sh
# Makes ./configure in a fresh clone.
set -eu
cd "$(dirname "$0")"
exec autoreconf --install
