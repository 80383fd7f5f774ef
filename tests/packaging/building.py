import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import unlaplace

ROOT = Path(__file__).parents[2]
# Windows looks for a program's libraries on the PATH.
FOLDERS = sysconfig.get_path("scripts"), str(Path(unlaplace.__file__).parent / "bin")
TOOLS = os.environ | {"PATH": os.pathsep.join([*FOLDERS, os.environ["PATH"]])}
if sys.platform != "win32":  # where only the default generator finds Visual Studio by itself
    TOOLS["CMAKE_GENERATOR"] = "Ninja"


def run(program, *arguments, **options):
    done = subprocess.run(
        [shutil.which(str(program), path=TOOLS["PATH"]) or program, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=TOOLS,
        check=False,
        **options,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def build(source, folder, *options):
    """Against the installed package. The programs are put into `folder`."""
    if built := os.environ.get("UNLAPLACE_PROGRAMS"):  # by tests/platforms/windows.sh
        return Path(built) / source.name
    config = run("unlaplace", "--cmake-dir").strip()
    release = "-DCMAKE_BUILD_TYPE=Release", f"-DCMAKE_RUNTIME_OUTPUT_DIRECTORY_RELEASE={folder}"
    run("cmake", "-S", source, "-B", folder, f"-Dunlaplace_DIR={config}", *release, *options)
    run("cmake", "--build", folder, "--config", "Release")
    return folder
