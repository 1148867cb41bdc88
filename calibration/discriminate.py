"""How well can gradient-boosted trees tell the women of a real survey from those of a survey of its fit?

python -m calibration.discriminate SURVEY.dta[.gz] [--fit FITTED.toml] [--error NAME=CHANCE ...]

An AUC of 0.5 means that they cannot, and 1 that they always can. Without `--fit`, the survey is fitted first.
"""

import argparse
import gzip
import tempfile
from itertools import combinations
from pathlib import Path

import numpy as np
import polars as pl
import pyreadstat
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict

import microsim

VARIABLES = (
    *("v012", "v201", "v218", "v212", "v511", "v531", "v502", "v213", "v222", "v405"),
    *("v406", "v528", "v313", "v302a", "v605", "v613", "v626a", "v225", "b11_01", "m10_1"),
)
_QUANTITIES_WITH_CODES, _FIRST_CODE = ("v531", "v528", "v613"), 95
_SEED, _FOLDS, _SHOWN = 0, 5, 10


def read(path: Path) -> pl.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix == ".gz":
            unpacked = Path(folder) / path.stem
            unpacked.write_bytes(gzip.decompress(path.read_bytes()))
            path = unpacked
        return pyreadstat.read_dta(path, usecols=[*VARIABLES, "v007"], output_format="polars")[0]


def numeric(women: pl.DataFrame) -> pl.DataFrame:
    """Without the women who gave a non-numeric answer, such as "up to God" or "don't know"."""
    coded = pl.any_horizontal(
        (pl.col(name) >= _FIRST_CODE).fill_null(False) for name in _QUANTITIES_WITH_CODES
    )
    return women.filter(~coded).select(VARIABLES).cast(pl.Float64)


def auc(real: pl.DataFrame, synthetic: pl.DataFrame) -> float:
    """Cross-validated, with scikit-learn's default trees."""
    answers = pl.concat([real, synthetic]).to_numpy()
    is_real = np.arange(len(answers)) < real.height
    folds = StratifiedKFold(_FOLDS, shuffle=True, random_state=_SEED)
    trees = HistGradientBoostingClassifier(random_state=_SEED)
    return roc_auc_score(
        is_real, cross_val_predict(trees, answers, is_real, cv=folds, method="predict_proba")[:, 1]
    )


def table_auc(real: pl.DataFrame, synthetic: pl.DataFrame, names: tuple[str, ...]) -> float:
    """What a cross-table of a few variables gives away. Each half of the women is scored by the other's table."""
    both = pl.concat([real.select(*names, real=1), synthetic.select(*names, real=0)]).fill_null(-1)
    half = pl.Series(np.random.default_rng(_SEED).integers(2, size=both.height))
    # A variable with many values is cut into tenths when it is crossed with another.
    cells = [
        pl.col(name).rank("min") * 10 // pl.len()
        if len(names) > 1 and both[name].n_unique() > 40
        else pl.col(name)
        for name in names
    ]
    both = both.with_columns(*cells, half=half)
    found, count = (
        total.over(names) - total.over(*names, "half") for total in (pl.sum("real"), pl.len().cast(pl.Int64))
    )
    return roc_auc_score(both["real"], both.select((found + 2) / (count + 4)).to_series())


def report(real: pl.DataFrame, synthetic: pl.DataFrame) -> None:
    print(f"AUC {auc(real, synthetic):.3f} on {real.height:,} real and {synthetic.height:,} synthetic women")
    alone = {name: table_auc(real, synthetic, (name,)) for name in VARIABLES}
    print("\nEach variable alone: its AUC, then its mean in the real and in the synthetic survey")
    for name in sorted(alone, key=alone.__getitem__, reverse=True):
        print(f"  {name:7} {alone[name]:.3f} {real[name].mean():7.2f} {synthetic[name].mean():7.2f}")
    pairs = {pair: table_auc(real, synthetic, pair) for pair in combinations(VARIABLES, 2)}
    gain = {pair: value - max(alone[name] for name in pair) for pair, value in pairs.items()}
    print("\nThe pairs that give away most beyond either variable alone")
    for pair in sorted(gain, key=gain.__getitem__, reverse=True)[:_SHOWN]:
        print(f"  {' with '.join(pair):18} {pairs[pair]:.3f} ({gain[pair]:+.3f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("survey", type=Path)
    parser.add_argument("--fit", type=Path)
    parser.add_argument("--error", action="append", default=[], metavar="NAME=CHANCE")
    given = parser.parse_args()
    real = read(given.survey)
    made = microsim.survey(
        given.fit or microsim.calibrate(given.survey).scenario,
        women=real.height,
        year=int(real["v007"].mode()[0]),
        errors={name: float(chance) for name, chance in (error.split("=") for error in given.error)},
    )
    report(numeric(real), numeric(made.women))


if __name__ == "__main__":
    main()
