import subprocess
import sys

POLICY = """
import signal, time

class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
        time.sleep(1)

class Slow:
    def warm_up(self):
        Doomed()
        for _ in range(600):
            time.sleep(0.1)
        raise SystemExit("the interrupt was lost")

    def decide(self, problem):
        return None
"""


def test_ctrl_c_in_a_destructor_still_stops_the_command(tmp_path):
    (tmp_path / "slow.py").write_text(POLICY)
    command = [sys.executable, "-m", "vnesim", "run", "--policy", "slow.py:Slow"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 130
    assert "Traceback" not in done.stderr
