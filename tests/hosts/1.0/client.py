import saefast
from saefast import allocate, methods, sample, simulate, stratify, two_stage

areas = {"code": list("abcdef"), "x": [1.1, 2.3, 2.9, 4.2, 5.0, 6.1], "y": [3.9, 4.1, 8.2, 8.1, 12.9, None],
         "v": [0.4, 0.9, 0.3, 1.2, 0.5, None]}
fit = saefast.estimate("y ~ x", areas=areas, area="code", variance="v", method="fh")
assert fit.summary["results"][0]["parameters"]["area_variance"] > 0
assert all(map(callable, (allocate, methods, sample, simulate, stratify, two_stage)))
print("%s %.5f %.5f" % tuple(fit.table[name][5] for name in ("code", "estimate", "mse")))
