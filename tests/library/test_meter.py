"""Peak memory."""

import time

import numpy as np
import pytest

from hausp.meter import MIB, SampledPeak, watch_peak


@pytest.mark.parametrize("meter", [watch_peak, SampledPeak])
def test_a_brief_allocation_is_measured(meter):
    np.ones(200 * MIB, np.uint8)  # An earlier, higher peak must not count.
    peak = meter()
    block = np.ones(100 * MIB, np.uint8)
    for _ in range(3000):  # A sampler needs its turn, which may be long in coming.
        if not isinstance(peak, SampledPeak) or peak._peak - peak._before > 95 * MIB:
            break
        time.sleep(0.01)
    del block
    assert peak.stop() == pytest.approx(100, rel=0.1)
