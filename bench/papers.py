#!/usr/bin/python3
"""Repeats the experiments of Renegar and Grimmer, and of Adcock, Colbrook and Neyra-Nesterenko, and draws them."""

import argparse
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import product
import workloads
from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.image import imread
from workloads import Array, Sources

# The penalty, where the search for alpha and beta starts, the steps, and the optimal value.
SQRT_LASSO = {
    "wine": (3, 10**1.2, 3, 10_000, 79.4492607074),
    "colon-cancer": (2, 1, 5, 50_000, 6.17553769644787),
    "leu": (4, 1, 5, 50_000, 6.07473960742578),
}


@dataclass
class Lab:
    sources: Sources
    folder: Path
    panels: dict[str, dict[str, Array]] = field(default_factory=dict)

    def save(self, **arrays: Array) -> None:
        for name, values in arrays.items():
            np.save(self.folder / f"{name}.npy", values)

    def some(self, items: Any) -> Any:
        return list(items)[-1:] if self.sources.tiny else list(items)

    def solve(self, command: str, rounds: int, options: str) -> product.Run:
        limit = ["--max-rounds", self.sources.size(rounds, 5), "--trace", "trace.csv"]
        return product.run(self.folder, *command.split(), *options.split(), *limit)

    def curve(self, panel: str, label: str, run: product.Run, optimum: float, remark: str = "") -> None:
        """Keeps the last run's error in each round."""
        rounds, values = np.loadtxt(self.folder / "trace.csv", delimiter=",", skiprows=1, usecols=(1, 5), ndmin=2).T
        errors = np.empty(int(rounds.max()) + 1)
        # Under async each group reports every round, and the first to get there counts.
        errors[rounds.astype(int)[::-1]] = values[::-1] - optimum
        self.panels.setdefault(panel, {})[label] = errors
        print(
            f"{panel}, {label}: {errors[-1]:.1e} after {len(errors) - 1} rounds, {run.seconds:.2f} s {remark}",
            flush=True,
        )

    def draw(self, file: Path) -> None:
        rcParams["svg.fonttype"] = "none"
        figure = Figure((4.2 * len(self.panels), 3.8), layout="constrained")
        for axes, (title, curves) in zip(figure.subplots(1, len(self.panels), squeeze=False)[0], self.panels.items()):
            for label, errors in curves.items():
                shown = np.unique(np.linspace(0, len(errors) - 1, 200).astype(int))
                axes.semilogy(shown, np.maximum(errors[shown], 1e-13), label=label)
            axes.set(title=title, xlabel="round", ylabel="objective error")
            axes.legend(fontsize="small")
        figure.savefig(file, metadata={"Date": None})
        self.panels.clear()


def max_affine(lab: Lab) -> None:
    """Over a third of the offsets are 0 and their rows surround the origin, so the optimum is 0."""
    random = np.random.default_rng(1)
    lab.save(a=random.standard_normal((2000, 100)), b=random.poisson(1, 2000), start=np.ones(100))
    for method in lab.some(["subgradient", "smoothing"]):
        command = f"max-affine a.npy --rhs b.npy --start start.npy --plain --method {method}"
        sizes = lab.some(0.001 * 2.0 ** np.arange(4, 16))
        alone = {size: lab.solve(command, 800, f"--restart none --epsilon {size}") for size in sizes}
        best = min(alone, key=lambda size: alone[size].result["fits"][0]["objective"])
        lab.curve(method, "best unrestarted", lab.solve(command, 800, f"--restart none --epsilon {best}"), 0)
        for scheme in lab.some(["sync", "async", "broadcast", "dynamic"]):
            copies = "" if scheme == "dynamic" else "--copies 16"
            lab.curve(method, scheme, lab.solve(command, 800, f"--restart {scheme} --epsilon 0.002 {copies}"), 0)


def least_squares(lab: Lab) -> None:
    random = np.random.default_rng(1)
    rows = lab.sources.size(2000, 40)
    a = random.standard_normal((rows, rows // 2)) / np.sqrt(rows)
    lab.save(a=a, b=a @ random.standard_normal(rows // 2))
    for scheme in lab.some(["none", "gradient", "sync", "async", "broadcast", "dynamic"]):
        copies = "" if scheme == "dynamic" else "--copies 32"
        command = "lstsq a.npy --rhs b.npy --plain --method fista --tol 0"
        run = lab.solve(command, 400, f"--restart {scheme} --epsilon 1e-9 {copies}")
        lab.curve("least squares", scheme, run, 0)
        print("  at 1e-9 from round", np.flatnonzero(lab.panels["least squares"][scheme] <= 1e-9)[:1])


def basis_pursuit(lab: Lab) -> None:
    random = np.random.default_rng(1)
    a, noise, truth = random.standard_normal((60, 128)) / np.sqrt(60), random.standard_normal(60), np.zeros(128)
    truth[random.choice(128, 10, replace=False)] = random.standard_normal(10)
    known = f"--plain --alpha {np.sqrt(60)} --beta 1"
    schemes = {"no restarts": "--plain --restart none", "constants known": known, "alpha searched": "--plain --beta 1"}
    schemes |= {"both searched": "--plain", "default": ""}
    runs = [("basis pursuit, noise 1e-6", label, 1e-6, options) for label, options in schemes.items()]
    runs += [("constants known", f"noise {sigma:g}", sigma, known) for sigma in (1e-2, 1e-4, 1e-8, 1e-10)]
    for panel, label, sigma, options in lab.some(runs):
        lab.save(a=a, b=a @ truth + sigma * noise / np.linalg.norm(noise))
        command = f"basis-pursuit a.npy --rhs b.npy --sigma {sigma}"
        optimum = lab.solve(command, 20_000, "--tol 1e-14").result["fits"][0]["objective"]
        run = lab.solve(command, 5000, options)
        lab.curve(panel, label, run, optimum, f"distance {np.linalg.norm(run.coefficients()[:, 0] - truth):.1e}")


def sqrt_lasso(lab: Lab) -> None:
    for name in lab.some(SQRT_LASSO):
        penalty, alpha, beta, steps, optimum = SQRT_LASSO[name]
        if name == "wine":
            files = [lab.sources.folder / f"tables/winequality-{colour}.csv" for colour in ("red", "white")]
            table = np.vstack([np.loadtxt(workloads.present(file), delimiter=";", skiprows=1) for file in files])
            x, y = table[:, :-1], table[:, -1]
        else:
            matrix, y = lab.sources.labelled(name)
            x = matrix.toarray()
        lab.save(a=np.column_stack([(x - x.mean(axis=0)) / x.std(axis=0, ddof=1), np.ones(len(x))]), b=y)
        schemes = {"no restarts": "--plain --restart none", "paper's order": f"--plain --alpha0 {alpha} --beta0 {beta}"}
        for label, options in lab.some((schemes | {"side by side": ""}).items()):
            run = lab.solve(f"sqrt-lasso a.npy --rhs b.npy --lambda {penalty} --tol 1e-10", steps, options)
            lab.curve(name, label, run, optimum)


def imaging(lab: Lab) -> None:
    """The phantom is Guerquin-Kern, Lejeune, Pruessmann and Unser's."""
    tiny = lab.sources.tiny
    image = np.eye(8) if tiny else imread(workloads.present(lab.sources.folder / "images/GPLU_phantom_512.png"))
    image = (image if image.ndim == 2 else image[..., 0]).astype(float)
    lab.save(image=image)
    # NESTA's width is its aim over twice the pixels.
    fixed = {f"width {w:g}": f"--restart none --epsilon {2 * image.size * w}" for w in (1e-3, 1e-4, 1e-5)}
    for mask, alpha in lab.some([("variable-density", 630), ("radial", 446)]):
        command = f"tv image.npy --mask {mask} --noise 1e-5 --out found.npy"
        schemes = {"default": ""} | {label: f"--plain --method nesta {options}" for label, options in fixed.items()}
        schemes["NESTA, paper's alpha"] = f"--plain --method nesta --alpha {alpha} --beta 1"
        schemes["NESTA, searched"] = "--method nesta"
        optimum = None
        for label, options in lab.some(schemes.items()):
            run = lab.solve(command, 1000, options)
            fit = run.result["fits"][0]
            optimum = optimum or fit["objective"]
            distance = np.linalg.norm(np.load(lab.folder / "found.npy") - image)
            lab.curve(mask, label, run, optimum, f"distance {distance:.1e}, gap {fit['certificate']['value']:.0e}")


EXPERIMENTS = {
    each.__name__.replace("_", "-"): each for each in (max_affine, least_squares, basis_pursuit, sqrt_lasso, imaging)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiments", nargs="*", default=EXPERIMENTS, help="any of: " + ", ".join(EXPERIMENTS))
    parser.add_argument("--out", type=Path, default=product.ROOT / "target/figures", help="the folder for the figures")
    workloads.add_options(parser)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for name in options.experiments:
        with tempfile.TemporaryDirectory() as scratch:
            lab = Lab(Sources(options.data, options.tiny), Path(scratch))
            try:
                EXPERIMENTS[name](lab)
                lab.draw(options.out / f"{name}.svg")
            except workloads.MissingData as missing:
                print(f"{name}: left out, since {missing} is missing")


if __name__ == "__main__":
    main()
