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


def test_ctrl_c_in_a_destructor_still_stops_the_command(cli, tmp_path):
    (tmp_path / "slow.py").write_text(POLICY)
    done = cli("run", "--policy", "slow.py:Slow", code=130)
    assert "Exception ignored" not in done.stderr
