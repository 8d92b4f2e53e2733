"""A real Dask scheduler with two workers, on loopback only. Import ``dask_cluster`` to use the fixture."""

import pytest


@pytest.fixture(scope="module")
def dask_cluster():
    """A LocalCluster; pass its ``scheduler_address``. A worker that is killed is started again."""
    distributed = pytest.importorskip("distributed")
    import dask

    # By default it gives up for good on a worker that takes 15 s to come back, as one may on a busy machine.
    patient = dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with (
        patient,
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            protocol="tcp://",
            scheduler_port=0,
            memory_limit=0,
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",  # in Dask 2024.8 a worker too listens everywhere
            # Even without a dashboard the scheduler serves HTTP, by default on every interface.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 1},
        ) as cluster,
    ):
        yield cluster
