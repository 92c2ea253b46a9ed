#!/bin/sh
# Finder runs this in Terminal, which stays open while the app does.
exec "$(dirname "$0")/neorhythm" app "$@"
