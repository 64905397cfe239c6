"""The workers that labsys.toml asks for."""

from labsys.pipeline.workers.local import LocalWorkers
from labsys.pipeline.workers.protocol import Workers
from labsys.settings.service import WorkerSettings
from storage.layout import Layout


def open_workers(layout: Layout, settings: WorkerSettings) -> Workers:
    if settings.scheduler is None:
        return LocalWorkers(layout, settings)
    from labsys.pipeline.workers.cluster import ClusterWorkers

    return ClusterWorkers(layout, settings)
