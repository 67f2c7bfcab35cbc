"""What needs a Python process of its own."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from reprise import _jvm

ROOT = Path(__file__).resolve().parents[3]


def run(code, **settings):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | settings, cwd=ROOT)


def test_the_manuals_examples_run_on_vector_instructions():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    examples = [block for page in pages for block in re.findall(r"```python\n(.*?)```", page.read_text(), re.S)]
    check = "assert not reprise._jvm.java('dev.reprise.device.cpu.Kernels').vectorModuleMissing()"
    done = run("\n".join(["import reprise, jpype", "assert not jpype.isJVMStarted()", *examples, check]))
    assert len(examples) > 1 and done.returncode == 0 and not done.stderr, done.stderr


def test_ctrl_c_stops_a_fit_and_the_next_one_works():
    code = """
import numpy as np, reprise, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background starts without it.
x = np.random.default_rng(1).standard_normal((300, 3000))
reprise.Lasso().fit(x, x[:, 0])
try:
    print("ready", flush=True)
    reprise.LassoCV(tol=0, cv=20, max_iter=10**6).fit(x, x[:, 0] + x[:, 1] ** 2)
except KeyboardInterrupt:
    print("stopped", reprise.Lasso(0.1).fit(x, x[:, 0]).certificate_ < 1e-6)
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "ready\n"
        try:
            child.wait(1)
        except subprocess.TimeoutExpired:
            child.send_signal(signal.SIGINT)
        try:
            assert child.communicate(timeout=60)[0] == "stopped True\n"
        finally:
            child.kill()


def test_java_keeps_its_signal_handler_when_pythons_is_switched_off():
    code = """
import ctypes, faulthandler, reprise, signal
faulthandler.enable()
reprise.Lasso().fit([[1], [2]], [1, 2])
faulthandler.disable()
assert ctypes.pythonapi.PyOS_getsig(signal.SIGSEGV), "the default handler is back"
"""
    assert run(code).returncode == 0


def test_a_missing_jdk_is_one_sentence_with_the_remedy():
    hide = "import jpype\ndef absent(): raise jpype.JVMNotFoundException()\njpype.getDefaultJVMPath = absent\n"
    done = run(hide + "import reprise\nreprise.Lasso().fit([[1], [2]], [1, 2])", JAVA_HOME="")
    assert done.stderr.splitlines()[-1] == "RuntimeError: " + _jvm.NO_JDK


def test_cudas_libraries_come_from_this_environment_and_from_one_version(tmp_path, monkeypatch):
    names = ["cu13/lib/libcublas.so.13", "cu13/lib/libcusparse.so.12", "cusparse/lib/libcusparse.so.12"]
    for name in [*names, "cublas/lib/libcublas.so.12"]:
        (tmp_path / "nvidia" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "nvidia" / name).touch()
    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert [file.parts[-3] for file in _jvm.cuda_libraries()] == ["cublas", "cusparse"]


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR2"])
@pytest.mark.parametrize("handled", [False, True])
def test_a_signal_acts_as_it_did_before_java_started(name, handled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run(
        f"""
import os, reprise, resource, signal, sys, time
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
signal.signal(signal.{name}, (lambda *_: sys.exit(7)) if {handled} else signal.SIG_DFL)
reprise.Lasso().fit([[1], [2]], [1, 2])
os.kill(os.getpid(), signal.{name})
time.sleep(20)
"""
    )
    assert (done.returncode, done.stdout, [*tmp_path.iterdir()]) == (7 if handled else -getattr(signal, name), "", [])
