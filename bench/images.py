"""Total variation on a phantom, beside a NumPy loop of the same method."""

import time
from functools import partial
from pathlib import Path

import numpy as np
import product
from matplotlib.image import imread
from scipy import fft
from solving import CORES
from table import Row
from timing import Timing
from workloads import Array, Sources, present

GAP = 1e-6
STEPS = 16
SAMPLED = 0.125
forward = partial(fft.fft2, norm="ortho", workers=CORES)
backward = partial(fft.ifft2, norm="ortho", workers=CORES)


def differences(image: Array) -> Array:
    return np.stack([np.roll(image, -1, 1) - image, np.roll(image, -1, 0) - image])


def summed(slopes: Array) -> Array:
    """The transpose of the differences."""
    return np.roll(slopes[0], 1, 1) - slopes[0] + np.roll(slopes[1], 1, 0) - slopes[1]


def radial(side: int) -> Array:
    """The fewest lines through the lowest frequency that sample enough."""
    along, lines, mask = np.arange(1 - side, side) / 2, 1, np.zeros((side, side), bool)
    while mask.mean() < SAMPLED:
        lines += 1
        angles = np.pi * np.arange(lines)[:, None] / lines
        mask[:] = False
        mask[np.rint(along * np.sin(angles)).astype(int), np.rint(along * np.cos(angles)).astype(int)] = True
    return mask


def splitting(samples: Array, mask: Array) -> Array:
    """Douglas and Rachford's steps under Halpern's anchor, with Reprise's restarts and its certificate."""
    bends = 2 - 2 * np.cos(2 * np.pi * np.arange(len(mask)) / len(mask))
    inverse = np.divide(1, bends[:, None] + bends, out=np.zeros(mask.shape), where=~mask)
    z = anchor = differences(backward(samples))
    scale, width, first_dual = np.abs(z).sum(), np.abs(z).mean(), 0 * z
    best, least, bound, count, total, residuals = samples, np.inf, 0.0, 0, 0, []
    while least - bound > GAP * scale:
        for _ in range(STEPS):
            dual = z * (1 / np.maximum(np.abs(z), width))
            reflected = z - 2 * width * dual
            image = backward(forward(summed(reflected)) * inverse + samples)
            slopes = differences(image)
            last, stepped, count, total = z, 2 * slopes - reflected, count + 1, total + 1
            z = stepped + (anchor - stepped) * (1 / (count + 1))
        feasible = dual - differences(backward(forward(summed(dual)) * inverse))
        bound = max(bound, np.vdot(feasible, slopes).real / np.abs(feasible).max())
        if (variation := np.abs(slopes).sum()) < least:
            best, least = image, variation
        residuals.append(np.linalg.norm(stepped - last))
        fall, rises = residuals[-1] / residuals[0], len(residuals) > 1 and residuals[-1] > residuals[-2]
        if fall <= 0.2 or fall <= 0.8 and rises or count >= 0.36 * total:
            moved = dual - first_dual
            width = np.sqrt(width * np.linalg.norm(last - anchor - width * moved) / np.linalg.norm(moved))
            z = anchor = slopes + width * dual
            first_dual, count, residuals = dual, 0, []
    return best


def variation(side: int, sources: Sources, folder: Path, repeats: int) -> Row:
    """Each solver proves its own gap. The images that they return must be feasible, and their variations must agree."""
    if sources.tiny:
        truth = np.pad(np.ones((4, 6)), ((5, 7), (4, 6)))
    else:
        truth = 1.0 * imread(present(sources.folder / "images/GPLU_phantom_512.png"))[:: 512 // side, :: 512 // side]
    mask = radial(len(truth))
    samples = forward(truth.astype(float)) * mask
    np.save(folder / "samples.npy", fft.fftshift(samples))
    np.save(folder / "mask.npy", fft.fftshift(mask))
    arguments = ["tv", "samples.npy", "--mask", "mask.npy", "--device", "cpu", "--out", "image.npy"]
    cold = product.run(folder, *arguments)
    warm = product.run(folder, *arguments, "--repeat", repeats) if repeats > 1 and cold.seconds < 10 else cold
    started = time.perf_counter()
    images = [splitting(samples, mask)]
    seconds = time.perf_counter() - started
    images.append(np.load(folder / "image.npy"))
    theirs, own = (np.abs(differences(image)).sum() for image in images)
    apart = abs(own - theirs) / np.abs(differences(backward(samples))).sum()
    misfit = max(np.abs(forward(image) * mask - samples).max() for image in images)
    if not (apart <= GAP and misfit < 1e-9 and warm.result["fits"][0]["status"] == "converged"):
        raise SystemExit(f"tv: the variations differ by {apart}, and the samples by {misfit}")
    peer = Timing("NumPy", seconds, 0)
    return Row(f"tv-{side}", Timing("", warm.seconds, apart), [peer], cold.megabytes, cold=cold.seconds)


JOBS = {f"tv-{side}": partial(variation, side) for side in (256, 512)}
