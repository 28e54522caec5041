"""Makes a manylinux wheel of the one that scripts/wheel has built, or says why it cannot be one.

python finish.py WHEEL PLATFORM LICENCES OUTPUT-FOLDER
"""

import importlib.metadata
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

MOST_BYTES = 30_000_000

# mpich installs into lib/ under the environment's root. A package lies three folders below that
# root, or with `pip install --target` directly in it.
RUN_PATHS = {
    "aapdlp/_core*.so": "$ORIGIN/../../../../lib:$ORIGIN/../lib",
    "aapdlp/bin/aapdlp": "$ORIGIN/../../../../../lib:$ORIGIN/../../lib",
    "*.data/scripts/aapdlp": "$ORIGIN/../lib",
}


def run(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)


def only(folder: Path, pattern: str) -> Path:
    [path] = folder.glob(pattern)
    return path


def require_bound_symbols(binary: Path) -> None:
    """A module may leave symbols open, so one that the old glibc lacks passes the linker."""
    unversioned = re.findall(r" U (\w+)$", run("nm", "--dynamic", binary), re.MULTILINE)
    if unbound := [name for name in unversioned if not re.match("_?Py|P?MPI", name)]:
        sys.exit(f"{binary.name} needs {', '.join(unbound)}; see missing_symbols.c")


def add_metadata(information: Path, licences: Path) -> None:
    """Only this wheel needs mpich and holds other projects' code, so pyproject.toml has neither."""
    mpich = importlib.metadata.version("mpich")
    requirement = f"Requires-Dist: mpich>={mpich},<{int(mpich.split('.')[0]) + 1}"
    shutil.copytree(licences, information / "licenses", dirs_exist_ok=True)
    metadata = information / "METADATA"
    head, body = metadata.read_text(encoding="utf-8").split("\n\n", 1)
    metadata.write_text(f"{head}\n{requirement}\n\n{body}", encoding="utf-8")


def finish(built: Path, platform: str, licences: Path, scratch: Path) -> Path:
    # It refuses symbols that are too new for the platform.
    audit = ["auditwheel", "repair", "--plat", platform, "--only-plat", "--exclude", "libmpi.so.12"]
    run(*audit, "--wheel-dir", scratch / "audited", built)
    run("wheel", "unpack", "--dest", scratch / "unpacked", only(scratch, "audited/*.whl"))
    root = only(scratch, "unpacked/*")
    if copied := [path.name for path in root.glob("*.libs/*")]:
        sys.exit(f"{', '.join(copied)} should have been linked statically")
    for pattern, run_path in RUN_PATHS.items():
        binary = only(root, pattern)
        require_bound_symbols(binary)
        run("patchelf", "--set-rpath", run_path, binary)
    add_metadata(only(root, "*.dist-info"), licences)
    run("wheel", "pack", "--dest-dir", scratch, root)
    return only(scratch, "*.whl")


def main(built: str, platform: str, licences: str, output: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        wheel = finish(Path(built), platform, Path(licences), Path(scratch))
        size = wheel.stat().st_size
        if size > MOST_BYTES:
            sys.exit(f"the wheel has {size:,} bytes, and may have {MOST_BYTES:,}")
        print(f"Wrote {shutil.copy(wheel, output)}, {size / 1e6:.1f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
