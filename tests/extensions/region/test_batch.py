import pytest
from distributed import LocalCluster

from sihc import CaseSeries
from sihc.errors import InputError
from sihc_ext.cli import main
from sihc_ext.common.jobs import run_batch
from sihc_ext.study.all_states import fit_region
from sihc_paper.simulation import Epidemic

JOBS = {
    "North": (CaseSeries.of(Epidemic().series(80, seed=1)), 9_000_000, "2020-03-20"),
    "../Broken": (CaseSeries.of(Epidemic().series(5)), 9_000_000, "2020-03-14"),
    "South": (CaseSeries.of(Epidemic().series(80, seed=2)), 9_000_000, "2020-03-20"),
}


@pytest.fixture(scope="module")
def local():
    return run_batch(fit_region, JOBS, progress=False)


def test_one_failure_does_not_stop_the_others(local):
    assert "Too few days" in local["../Broken"]["error"]
    assert local["North"]["row"]["converged"] and local["South"]["row"]["converged"]


def test_a_batch_resumes_and_notices_new_input(local, tmp_path):
    run_batch(fit_region, {"North": JOBS["North"]}, tmp_path, progress=False)
    (kept,) = tmp_path.iterdir()
    written = kept.stat().st_mtime_ns
    assert run_batch(fit_region, JOBS, tmp_path, progress=False) == local
    assert kept.stat().st_mtime_ns == written
    changed = run_batch(fit_region, {"North": JOBS["South"]}, tmp_path, progress=False)
    assert changed["North"] == local["South"]


def test_a_damaged_result_is_fitted_again(local, tmp_path):
    jobs = {"North": JOBS["North"]}
    run_batch(fit_region, jobs, tmp_path, progress=False)
    (kept,) = tmp_path.iterdir()
    whole = kept.read_bytes()
    for damaged in (b"", b"\xff\x00", b"[]", whole[:99], whole.replace(b"0.", b"1.", 1)):
        kept.write_bytes(damaged)
        assert run_batch(fit_region, jobs, tmp_path, progress=False)["North"] == local["North"]
        assert kept.read_bytes() == whole


def test_a_cluster_gives_the_same_numbers(local):
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        address = cluster.scheduler_address
        assert run_batch(fit_region, JOBS, scheduler=address, progress=False) == local
        assert cluster.scheduler.n_tasks >= len(JOBS)


def test_a_cluster_without_workers_gets_advice(monkeypatch):
    monkeypatch.setattr("sihc_ext.common.jobs.CLUSTER_SECONDS", 1)
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
        pytest.raises(InputError, match=r"dask worker tcp://.*leave out --scheduler"),
    ):
        run_batch(fit_region, JOBS, scheduler=cluster.scheduler_address, progress=False)


def test_running_out_of_memory_gives_a_message(monkeypatch, capsys):
    def too_large(*_, **__):
        raise MemoryError

    monkeypatch.setattr("sihc_ext.reading.reader.read_cases", too_large)
    assert main(["read", "cases.csv"]) == 2 and "ran out of memory" in capsys.readouterr().err
