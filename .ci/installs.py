"""Installs Lineside from a built wheel and from a git URL, outside the checkout, and checks and exports its samples.

Each goes into a bare environment that borrows the dependencies of the Python that runs this, so nothing is fetched.
The git URL gives what is committed.
"""

import json
import os
import subprocess
import sys
import sysconfig
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
PIP = "-m", "pip", "--disable-pip-version-check"
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
WHERE = "import lineside.bundled as b, lineside; print(lineside.__file__); print(b.bundled('sample_surveys'))"


def run(folder: Path, *command: object, status: int = 0) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, check=False)
    expect(done.returncode == status, f"{' '.join(words)} gave {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def expect(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def built_wheel(folder: Path, source: object) -> Path:
    run(folder, sys.executable, *PIP, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, source)
    (wheel,) = folder.glob("lineside-*.whl")
    return wheel


def bare_environment(folder: Path) -> Path:
    """Its Python. It gets links to all that is installed here, except Lineside itself."""
    venv.create(folder, symlinks=True)
    borrowed = folder / "borrowed"
    borrowed.mkdir()
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "lineside" not in path.name.lower():
            (borrowed / path.name).symlink_to(path)
    (own,) = folder.glob("lib/python*/site-packages")
    (own / "borrowed.pth").write_text(f"{borrowed}\n", "utf-8")
    return folder / "bin" / "python"


def try_install(kind: str) -> str:
    with TemporaryDirectory(prefix="lineside-install-") as name:
        folder = Path(name).resolve()
        python = bare_environment(folder / "environment")
        run(folder, python, "-c", "import lineside", status=1)
        source = built_wheel(folder, ROOT) if kind == "wheel" else f"git+{ROOT.as_uri()}"
        run(folder, python, *PIP, "install", "--no-deps", "--no-build-isolation", "--no-compile", source)
        run(folder, python, *PIP, "check")
        package, samples = map(Path, run(folder, python, "-c", WHERE).splitlines())
        for path in package, samples:
            expect(path.is_relative_to(folder / "environment" / "lib"), f"{kind}: {path} is not the installed one")
        manual = {path.relative_to(ROOT) for path in ROOT.glob("docs/**/*") if path.suffix in (".md", ".png")}
        expect(all((samples.parent / path).is_file() for path in manual), f"{kind}: the manual is not whole")
        names = sorted(path.parent.name for path in ROOT.glob("sample_surveys/*/survey.toml"))
        expect(names, "there are no samples")
        for sample in names:
            try_sample(folder, python.with_name("lineside"), samples / sample)
    return f"{kind}: installed; checked and exported {', '.join(names)}"


def try_sample(folder: Path, lineside: Path, sample: Path) -> None:
    # Every sample has deliberate faults.
    report = json.loads(run(folder, lineside, "check", sample, "--format", "json", status=1))
    expect({"pass", "fail"} <= {each["status"] for each in report["findings"]}, f"{sample}: findings are missing")
    book, tables = folder / f"{sample.name}.pdf", folder / f"{sample.name}.xlsx"
    run(folder, lineside, "export", sample, "--route-book", book, "--vtd", tables, "--language", "da")
    expect(book.read_bytes().startswith(b"%PDF") and tables.read_bytes().startswith(b"PK"), f"{sample}: bad export")


if __name__ == "__main__":
    with ThreadPoolExecutor() as pool:
        print(*pool.map(try_install, ["wheel", "git"]), sep="\n")
