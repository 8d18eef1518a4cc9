"""Run the benchmarks of speed in turn, beside PyWake, TOPFARM and FLORIS, and print their tables."""

import subprocess
import sys
import time
from pathlib import Path

import harness

# Each script, and the options that it takes besides --quick.
BENCHMARKS = {
    "aep_gradient": ("--peer-python",),
    "presets": ("--peer-python",),
    "kernel": (),
    "growth": ("--peer-python", "--out"),
    "time_to_aep": ("--peer-python",),
    "startup": (),
    "floris_gradient": ("--peer-python",),
    "yaw": ("--peer-python",),
    "boundary_query": ("--peer-python",),
}


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=list(BENCHMARKS))
    parser.add_argument("--out", type=Path, help="a folder for benchmarks.md and growth.png")
    options = parser.parse_args()
    values = {"--out": options.out}
    if any("--peer-python" in BENCHMARKS[name] for name in options.only):
        values["--peer-python"] = harness.peer_python(options.peer_python, *harness.REQUIREMENTS)
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)

    sections, failed = [], []
    for name in options.only:
        command = [sys.executable, Path(__file__).with_name(f"{name}.py"), *["--quick"] * options.quick]
        command += [f"{flag}={values[flag]}" for flag in BENCHMARKS[name] if values[flag]]
        start = time.perf_counter()
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
        print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)
        if done.returncode:
            failed.append(name)
        sections.append(f"## {name}{' (failed)' if done.returncode else ''}\n\n{done.stdout}")
        print(sections[-1], flush=True)
        if options.out:
            (options.out / "benchmarks.md").write_text("\n".join(sections), encoding="utf-8")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
