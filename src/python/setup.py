"""Builds the jars with Maven, and puts them in the package."""

import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parents[2]


def stale(jar: Path) -> bool:
    sources = [ROOT / "pom.xml", *(ROOT / "src/main").rglob("*.java"), *(ROOT / "kernels").iterdir()]
    return not jar.exists() or any(source.stat().st_mtime > jar.stat().st_mtime for source in sources)


class BuildWithJars(build_py):
    def run(self) -> None:
        super().run()
        if not (ROOT / "pom.xml").exists():
            raise SystemExit("Build the wheel inside a checkout of Reprise, with pip wheel ./src/python.")
        jar = ROOT / "target/reprise.jar"
        if stale(jar):
            maven = shutil.which("mvn")
            if not maven:
                raise SystemExit("Building Reprise needs JDK 17 or later and Maven; install them, or install a wheel.")
            options = ["-DjarOnly", "-Dmaven.test.skip=true", "-Dmaven.jar.forceCreation=true"]
            subprocess.run([maven, "-B", "-q", "package", *options], cwd=ROOT, check=True)
        jars = Path(self.build_lib) / "reprise/jars"
        shutil.rmtree(jars, ignore_errors=True)
        jars.mkdir(parents=True)
        for file in [jar, *(ROOT / "target/lib").iterdir()]:
            shutil.copy(file, jars)


setup(cmdclass={"build_py": BuildWithJars})
