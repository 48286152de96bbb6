import pytest


@pytest.fixture(scope="session")
def start_cluster():
    """A cluster on loopback. Dask binds a port even with no dashboard, so that one is shut."""
    from distributed import LocalCluster

    def start(workers):
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        )
        cluster.loop.add_callback(cluster.scheduler.http_server.stop)
        return cluster

    return start


@pytest.fixture(scope="session")
def client(start_cluster):
    """Two worker processes. A test that uses them is marked xdist_group("cluster")."""
    from distributed import Client

    with start_cluster(2) as cluster, Client(cluster, set_as_default=False) as connected:
        yield connected


@pytest.fixture
def tasks_done(client):
    """A function that gives the tasks that each worker has run since the test began."""

    def counts():
        return client.run(lambda dask_worker: dask_worker.state.executed_count)

    client.wait_for_workers(2)
    before = counts()
    return lambda: [count - before.get(worker, 0) for worker, count in counts().items()]
