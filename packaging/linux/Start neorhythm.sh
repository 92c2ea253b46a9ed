#!/bin/sh
# Starts the app in a terminal, so that there is a window whose closing ends it.
command="$(cd "$(dirname "$0")" && pwd)/neorhythm"
if [ ! -t 1 ] && [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ]; then
    command -v gnome-terminal >/dev/null && exec gnome-terminal -- "$command" app "$@"
    for terminal in x-terminal-emulator konsole xterm; do
        command -v "$terminal" >/dev/null && exec "$terminal" -e "$command" app "$@"
    done
fi
exec "$command" app "$@"
