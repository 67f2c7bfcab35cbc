"""Starts the JVM at the first fit."""

import ctypes
import faulthandler
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jpype

NO_JDK = "Reprise needs Java 17 or later: install it, as with `conda install -c conda-forge openjdk`, or set JAVA_HOME."
# Each needs only those before it.
CUDA_LIBRARIES = ("nvJitLink", "nvrtc", "cublasLt", "cublas", "cusparse")
OPTIONS = ["--add-exports=java.base/jdk.internal.module=ALL-UNNAMED", "--enable-native-access=ALL-UNNAMED"]
OPTIONS += ["-XX:MaxRAMPercentage=75"]
OPTIONS += ["-XX:+UseSerialGC", "-XX:MaxNewSize=96m", "-XX:MinHeapFreeRatio=8", "-XX:-UsePerfData", "-Xlog:disable"]
OPTIONS += ["-XX:+UseTransparentHugePages"] if sys.platform == "linux" else []
# More than any system's struct sigaction, which is kept whole and never read.
SIGACTION_BYTES = 512

_starting = threading.Lock()
_owner: list[int] = []
_classes: dict[str, Any] = {}


def cuda_libraries() -> list[Path]:
    """Those of conda or pip in this environment: CUDA 12's, or else 13's. The two share cuSPARSE's name."""
    folders = [Path(sys.prefix, "lib"), *(each for entry in sys.path for each in Path(entry).glob("nvidia/*/lib"))]
    twelve = [
        each for each in folders if not (each / "libcublas.so.13").exists() or (each / "libcublas.so.12").exists()
    ]
    found = ([each / f"lib{name}.so.12" for each in twelve] for name in CUDA_LIBRARIES)
    first = [file for files in found for file in [each for each in files if each.exists()][:1]]
    newer = (
        "nvJitLink.so.13",
        "nvrtc-builtins.so.13.*",
        "nvrtc.so.13",
        "cublasLt.so.13",
        "cublas.so.13",
        "cusparse.so.12",
    )
    thirteen = [each for each in folders if each not in twelve][:1]
    return first or [file for each in thirteen for name in newer for file in sorted(each.glob("lib" + name))[:1]]


def _find_jvm() -> str:
    beside = [*Path(sys.prefix).glob("lib/jvm/lib/server/libjvm.*")]
    try:
        path = Path(beside[0] if beside and "JAVA_HOME" not in os.environ else jpype.getDefaultJVMPath())
    except (jpype.JVMNotFoundException, jpype.JVMNotSupportedException, OSError):
        raise RuntimeError(NO_JDK) from None
    for release in (folder / "release" for folder in path.parents[:5]):
        for line in release.read_text().splitlines() if release.is_file() else []:
            if line.startswith("JAVA_VERSION=") and int(line.split('"')[1].split(".")[0].split("-")[0]) < 17:
                raise RuntimeError(NO_JDK)
    return str(path)


@contextmanager
def _signals_kept() -> Iterator[None]:
    """Java and JPype take signals over as they start. Each goes back to its owner, but for Java's own faults."""
    if sys.platform == "win32":
        handler = ctypes.pythonapi.PyOS_getsig
        handler.restype = ctypes.c_void_p
        handlers = {number: handler(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)}
        yield
        for number, address in handlers.items():
            ctypes.pythonapi.PyOS_setsig(number, ctypes.c_void_p(address))
        return
    sigaction = ctypes.CDLL(None).sigaction
    names = ("HUP", "INT", "QUIT", "TERM", "PIPE", "XFSZ", "USR1", "USR2")
    actions = {getattr(signal, "SIG" + name): ctypes.create_string_buffer(SIGACTION_BYTES) for name in names}
    for number, action in actions.items():
        sigaction(number, None, action)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    # Java would pause its own threads by SIGUSR2.
    spare = {} if "_JAVA_SR_SIGNUM" in os.environ else {"_JAVA_SR_SIGNUM": str(getattr(signal, "SIGRTMAX", 32) - 3)}
    os.environ.update(spare)
    try:
        yield
    finally:
        for name in spare:
            del os.environ[name]
        for number, action in actions.items():
            sigaction(number, action, None)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _start() -> None:
    jars = [str(jar) for jar in sorted((Path(__file__).parent / "jars").glob("*.jar"))]
    if jpype.isJVMStarted():
        for jar in jars:
            jpype.addClassPath(jar)
        return
    jvm = _find_jvm()
    # The loader knows a library by its name once it is in the process, so Java then finds it.
    for library in cuda_libraries():
        try:
            ctypes.CDLL(str(library))
        except OSError:
            continue
    extra = os.environ.get("REPRISE_JAVA_OPTS", "").split()
    own = [option for option in OPTIONS if option != "-XX:+UseSerialGC" or not any("GC" in each for each in extra)]
    # Java relies on catching SIGSEGV. Switched off later, as pytest does, Python's handler would take Java's with it.
    faulthandler.disable()
    with _signals_kept():
        jpype.startJVM(*own, *extra, jvmpath=jvm, classpath=jars, interrupt=False)
    jpype.JClass("dev.reprise.cli.Embedded").enableVectors()


def java(name: str) -> Any:
    """A class of Reprise's API, or any other by its full name."""
    with _starting:
        if not _owner:
            _start()
            _owner.append(os.getpid())
    if _owner[0] != os.getpid():
        raise RuntimeError("Java does not survive a fork: use joblib's default backend, or multiprocessing's spawn.")
    if name not in _classes:
        _classes[name] = jpype.JClass(name if "." in name else "dev.reprise.fit." + name)
    return _classes[name]
