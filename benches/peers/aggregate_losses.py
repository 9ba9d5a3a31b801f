"""Times GEMAct on the 99.9% quantile of a Poisson(100) sum of lognormal(0, 2) claims.

Its grid is a small one that is known to give six digits. The search for it is not timed.
"""

import twiggy
from gemact import Frequency, LossModel, Severity
from timing import fastest, report

POINTS = 2**17


def quantile() -> float:
    model = LossModel(
        frequency=Frequency(dist="poisson", par={"mu": 100}),
        severity=Severity(dist="lognormal", par={"shape": 2, "scale": 1}),
        aggr_loss_dist_method="fft",
        n_aggr_dist_nodes=POINTS,
        n_sev_discr_nodes=POINTS,
        sev_discr_step=0.0625,
        sev_discr_method="massdispersal",
        tilt=True,
        tilt_value=20 / POINTS,
    )
    return float(model.ppf(0.999))


if __name__ == "__main__":
    twiggy.emitters.clear()
    seconds, value = fastest(quantile)
    report("gemact", seconds, [value])
