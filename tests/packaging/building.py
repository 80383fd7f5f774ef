import os
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOOLS = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}


def run(*arguments, **options):
    done = subprocess.run(
        list(map(str, arguments)),
        capture_output=True,
        encoding="utf-8",
        env=TOOLS,
        check=False,
        **options,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def build(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", *options)
    run("cmake", "--build", folder)
    return folder
