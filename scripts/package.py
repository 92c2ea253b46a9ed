"""Builds this system's archive and wheel into ``dist/``, and runs the demo from each outside the checkout.

Usage: python3 scripts/package.py
"""

import json
import os
import platform
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import urllib.request
import venv
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
DIST = ROOT / "dist"
SYSTEM = {"Windows": "windows", "Darwin": "macos", "Linux": "linux"}[platform.system()]
EXE, SCRIPTS = (".exe", "Scripts") if SYSTEM == "windows" else ("", "bin")
# The oldest C library that Rust supports, and that of the manylinux2014 tag.
OLDEST_GLIBC = "2.17"
LICENCE_NAMES = ("licen", "copying", "notice", "unlicense")


def run(*command: object, cwd: Path | None = None, env: dict[str, str] | None = None) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, encoding="utf-8", cwd=cwd, env=env).stdout


def environment_with(folder: Path, *packages: object) -> Path:
    """Makes a Python environment, and gives the folder of its commands."""
    venv.create(folder, with_pip=True)
    run(folder / SCRIPTS / f"python{EXE}", "-m", "pip", "install", "--quiet", *packages)
    return folder / SCRIPTS


def portable_settings(triple: str, tools: Path) -> dict[str, str]:
    """What makes a build run on a computer that is older than this one, or that has no developer tools."""
    prefix = "CARGO_TARGET_" + triple.upper().replace("-", "_")
    if SYSTEM == "windows":
        return {f"{prefix}_RUSTFLAGS": "-C target-feature=+crt-static"}
    if SYSTEM == "macos":
        return {"MACOSX_DEPLOYMENT_TARGET": "11.0"}
    # One linker for both the command and the wheel lets them share a build.
    linker, zig_target = tools / "zig-cc", f"{platform.machine()}-linux-gnu.{OLDEST_GLIBC}"
    linker.write_text(f'#!/bin/sh\nexec cargo-zigbuild zig cc -- -target {zig_target} "$@"\n')
    linker.chmod(0o755)
    return {f"{prefix}_LINKER": str(linker), f"CC_{triple.replace('-', '_')}": str(linker)}


def build(triple: str) -> tuple[Path, Path]:
    """Gives the command and the wheel."""
    zig = ["cargo-zigbuild", "ziglang"] if SYSTEM == "linux" else []
    tools = environment_with(TARGET / "package-tools", "maturin>=1.9.4,<2", *zig)
    settings = os.environ | portable_settings(triple, tools) | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    options = ["--release", "--locked", "--target", triple]
    run("cargo", "build", *options, "--workspace", "--bins", cwd=ROOT, env=settings)
    # maturin refuses this tag if the library needs anything newer.
    tag = ["--compatibility", "manylinux2014"] if SYSTEM == "linux" else []
    run(tools / f"maturin{EXE}", "build", *options, *tag, "--out", DIST, cwd=ROOT, env=settings)
    return TARGET / triple / "release" / f"neorhythm{EXE}", next(DIST.glob("*.whl"))


def licences_of(packages: list[dict[str, Any]]) -> str:
    """The terms of the libraries that the command is built from."""
    parts = []
    for package in (package for package in packages if package["source"]):
        files = sorted(Path(package["manifest_path"]).parent.iterdir())
        files = [file for file in files if file.is_file() and file.name.lower().startswith(LICENCE_NAMES)]
        texts = [file.read_text("utf-8", "replace") for file in files]
        parts.append("\n\n".join([f"{package['name']} {package['version']} ({package['license']})", *texts]))
    return f"\n\n{'=' * 80}\n\n".join(parts)


def make_archive(command: Path, triple: str) -> Path:
    metadata = run("cargo", "metadata", "--locked", "--format-version", 1, "--filter-platform", triple, cwd=ROOT)
    packages = json.loads(metadata)["packages"]
    version = next(package["version"] for package in packages if package["name"] == "neorhythm")
    name = f"neorhythm-{version}-{SYSTEM}-{triple.split('-')[0]}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        shutil.copytree(ROOT / "packaging" / SYSTEM, folder)
        shutil.copytree(ROOT / "docs", folder / "docs")
        for file in [command, ROOT / "README.md", *ROOT.glob("LICENSE-*")]:
            shutil.copy(file, folder)
        shutil.copy(ROOT / "packaging" / "README.txt", folder / "Read me first.txt")
        (folder / "THIRD-PARTY-LICENSES.txt").write_text(licences_of(packages), "utf-8")
        return Path(shutil.make_archive(str(DIST / name), "zip" if SYSTEM == "windows" else "gztar", scratch, name))


def without_rust() -> dict[str, str]:
    folders = os.environ["PATH"].split(os.pathsep)
    return os.environ | {"PATH": os.pathsep.join(each for each in folders if not shutil.which("cargo", path=each))}


def check_demo(command: Path, folder: Path) -> None:
    folder.mkdir()
    run(command, "demo", cwd=folder, env=without_rust())
    if not any(folder.rglob("report.html")):
        sys.exit(f"the demo of {command} made no report")


def check_launcher(launcher: Path, folder: Path) -> None:
    """Starts the app as a double-click would, but with no browser, and fetches its page."""
    words = [str(launcher), str(folder), "--no-open"]
    settings = without_rust() | {"DISPLAY": "", "WAYLAND_DISPLAY": ""}
    with subprocess.Popen(words, stdout=subprocess.PIPE, stdin=subprocess.DEVNULL, text=True, env=settings) as app:
        try:
            lines: queue.Queue[str] = queue.Queue()
            threading.Thread(target=lambda: lines.put(next(iter(app.stdout or []), "")), daemon=True).start()
            address = "http" + lines.get(timeout=60).partition("http")[2].strip()
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=60) as page:
                if b"neorhythm" not in page.read():
                    sys.exit(f"{launcher} did not serve the app")
        finally:
            # On Windows the launcher is the parent of the command, and not replaced by it.
            if SYSTEM == "windows":
                run("taskkill", "/F", "/T", "/PID", app.pid)
            app.kill()


def check(archive: Path, wheel: Path) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        shutil.unpack_archive(archive, scratch / "with a space")
        [unpacked] = (scratch / "with a space").iterdir()
        check_demo(unpacked / f"neorhythm{EXE}", scratch / "from-archive")
        check_launcher(next(unpacked.glob("Start neorhythm.*")), scratch / "from-archive")
        commands = environment_with(scratch / "python", "--only-binary", ":all:", wheel)
        check_demo(commands / f"neorhythm{EXE}", scratch / "from-wheel")
        check_launcher(commands / f"neorhythm-app{EXE}", scratch / "from-wheel")


def main() -> None:
    triple = run("rustc", "--print", "host-tuple").strip()
    shutil.rmtree(DIST, ignore_errors=True)
    command, wheel = build(triple)
    archive = make_archive(command, triple)
    check(archive, wheel)
    for file in (archive, wheel):
        print(f"{file.relative_to(ROOT)}: {file.stat().st_size / 1e6:.0f} MB; the demo and the app run")


if __name__ == "__main__":
    main()
