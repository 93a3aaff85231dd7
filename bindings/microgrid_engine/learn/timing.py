"""Times PyTorch's inference, for `microgrid bench scoring` to set beside the engine's."""

import os
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch

from .graphs import Graphs, stack
from .network import Network
from .samples import Sample


def time_inference(
    network: Network, samples: Sequence[Sample], graphs: int | None, seconds: float
) -> dict[str, float | str]:
    """The seconds for one sample's graphs, as a plain batch and with their shared work done once.

    Making the tensors is not timed.

    A sample's subsets are cut short or repeated to make `graphs` of them.
    """
    if not 0 <= seconds < np.inf or (graphs is not None and graphs < 1):
        raise ValueError("the graphs must be at least 1, and the seconds at least 0")
    stacked = [
        stack([replace(s, subsets=np.resize(s.subsets, graphs or len(s.subsets)), labels={})], network.device)
        for s in samples
    ]
    return {
        "torch": torch.__version__,
        "threads": torch.get_num_threads(),
        "samples": len(samples),
        "graphs": float(np.mean([sample.member.shape[1] for sample in stacked])),
        "batched_seconds": _time(network, stacked, seconds / 2, share=False),
        "shared_seconds": _time(network, stacked, seconds / 2, share=True),
    }


@torch.inference_mode()
def _time(network: Network, stacked: Sequence[Graphs], seconds: float, share: bool) -> float:
    """The mean over the samples of the least time that each took, in at least two passes."""
    # CPU time leaves out other programs' work on a busy machine, but Windows counts it too coarsely.
    alone = torch.get_num_threads() == 1 and str(network.device) == "cpu" and os.name != "nt"
    clock = time.process_time if alone else time.perf_counter
    least = np.full(len(stacked), np.inf)
    end, passes = time.perf_counter() + seconds, 0
    while passes < 2 or time.perf_counter() < end:
        passes += 1
        for index, graphs in enumerate(stacked):
            start = clock()
            for output in network(graphs, share).values():
                output.cpu()
            least[index] = min(least[index], clock() - start)
    return float(least.mean())
