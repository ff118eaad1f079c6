"""Reproduces expected.csv through the Python package: from dictionaries, or with the argument "system" from pandas frames."""

import csv
import math
import os
import signal
import sys
import threading
import unittest
import warnings

import saefast


def read(path):
    with open(path, encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    return {name: [None if cell in ("", "NA") else float(cell) if cell[0] in "-0123456789" else cell for cell in cells]
            for name, cells in zip(names, zip(*rows))}


if sys.argv.pop() == "system":
    from pandas import read_csv as table
else:
    table = read


def run(**options):
    return saefast.estimate("score ~ meals + ell", table("sample.csv"), table("counties.csv"), area="county", weight="weight",
                            strata="type", fpc="fpc", size="schools", **options)


class PackageTests(unittest.TestCase):
    def test_the_command_is_reproduced(self):
        with self.assertWarnsRegex(saefast.SaeFastWarning, "1 unit with no answer"):
            result = run(method=["direct", "composite-rank", "fh", "eblup"])
        self.assertIs(type(result.table), type(table("counties.csv")))
        self.assertIn("Šiauliai", list(result.table["county"]))
        self.assertGreater(result.summary["results"][2]["parameters"]["area_variance"], 0)
        for name, cells in read("expected.csv").items():
            for theirs, ours in zip(cells, result.table[name], strict=True):
                if isinstance(theirs, float):
                    self.assertAlmostEqual(theirs, ours, delta=1e-9 * abs(theirs))
                else:
                    self.assertTrue(theirs == ours or (theirs is None and math.isnan(ours)))

    def test_a_subpopulation_is_estimated_with_calibrated_weights(self):
        totals = {"term": ["typeE", "typeH", "typeM"], "total": [4000, 900, 1294]}
        result = run(method="direct", calibrate="~ type", totals=totals, calibration="raking", bounds=(0.5, 2), where="meals > 50",
                     aggregate=["all"], weights_out=True)
        units = result.tables["weights_out"]
        self.assertAlmostEqual(sum(weight for weight, kind in zip(units["weight"], units["type"]) if kind == "H"), 900, places=5)
        sample = read("sample.csv")
        inside = [(w, y) for w, y, meals in zip(units["weight"], sample["score"], sample["meals"]) if meals > 50 and y is not None]
        self.assertAlmostEqual(list(result.table["estimate"])[-1], sum(w * y for w, y in inside) / sum(w for w, _ in inside))

    def test_a_design_is_made_and_drawn(self):
        strata = saefast.stratify(table("counties.csv"), x="schools", strata_count=3, n=20, assign=True)
        drawn = saefast.sample(strata.tables["assign"], design="stratified", allocation=strata.table).table
        self.assertAlmostEqual(sum(drawn["weight"]), 57)

    def test_bad_input_is_refused(self):
        self.assertRaisesRegex(saefast.InputError, "smooth", run, smoth="gvf")
        self.assertRaisesRegex(saefast.InputError, "has 1 rows", saefast.stratify, {"x": [1, 2], "y": [1]})

    def test_an_interrupt_stops_a_run(self):
        shares = []
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        self.assertRaises(KeyboardInterrupt, run, mse="bootstrap", method="fh", replicates=50_000_000, progress=shares.append)
        self.assertTrue(shares)


signal.signal(signal.SIGINT, signal.default_int_handler)
warnings.simplefilter("ignore", saefast.SaeFastWarning)
unittest.main()
