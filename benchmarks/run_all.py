"""Every benchmark, each in a process of its own; or only those named as arguments. Any script with a `main` is one."""

import os
import platform
import subprocess
import sys
from pathlib import Path


def main() -> None:
    here = Path(__file__).resolve()
    scripts = [path for path in here.parent.glob("*.py") if path != here and b"\ndef main(" in path.read_bytes()]
    names = sys.argv[1:] or sorted(path.stem for path in scripts)
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # for pvemu and the peers alike
    failed = []
    for name in names:
        print(f"\n== {name}", flush=True)
        if subprocess.run([sys.executable, here.with_stem(name)], env=one_thread).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"\nThese did not run to their end: {', '.join(failed)}")


if __name__ == "__main__":
    main()
