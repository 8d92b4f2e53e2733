from dask_cluster import dask_cluster  # noqa: F401


def test_a_cluster_gives_the_same_cells(interdict, dask_cluster):  # noqa: F811
    line = "reproduce --table 1 --quick --json"
    cells = interdict(line, "--scheduler", dask_cluster.scheduler_address).json["cells"]
    assert len(cells) == 30 and cells == interdict(line, "--jobs", 1).json["cells"]
