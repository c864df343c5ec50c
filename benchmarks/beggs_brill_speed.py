"""Beggs-Brill on a million points, from NumPy arrays to NumPy arrays, beside the `fluids` package."""

import fluids
import fluids.numba
import numba
import numpy as np
from _common import best_times, random_points

from petrojax import batch, flow

POINTS, PLAIN_POINTS = 1_000_000, 20_000

compiled_beggs_brill = fluids.numba.Beggs_Brill


@numba.njit(parallel=True)
def fluids_numba(m, x, rho_l, rho_g, mu_l, mu_g, sigma, pressure, diameter, angle, roughness):
    out = np.empty(len(m))
    for i in numba.prange(len(m)):
        out[i] = compiled_beggs_brill(
            m[i],
            x[i],
            rho_l[i],
            rho_g[i],
            mu_l[i],
            mu_g[i],
            sigma[i],
            pressure[i],
            diameter[i],
            angle[i],
            roughness[i],
        )
    return out


def main():
    p = random_points(POINTS)
    mass_flux = p.usg * p.rho_g + p.usl * p.rho_l
    columns = (
        mass_flux * np.pi / 4 * p.diameter**2,
        p.usg * p.rho_g / mass_flux,
        p.rho_l,
        p.rho_g,
        p.mu_l,
        p.mu_g,
    )
    columns += (p.sigma, p.pressure, p.diameter, p.inclination, p.roughness)
    rows = np.column_stack(columns)[:PLAIN_POINTS].tolist()
    smooth, published = flow.BeggsBrill(), flow.BeggsBrill(smoothing=0)

    def gradient_only(point):
        return published(point).pressure_gradient

    times = best_times(
        {
            "fluids": lambda: [fluids.Beggs_Brill(*row) for row in rows],
            "fluids.numba, parallel": lambda: fluids_numba(*columns),
            "petrojax, published, gradient only": lambda: batch.evaluate(gradient_only, p),
            "petrojax, published, all outputs": lambda: batch.evaluate(published, p),
            "petrojax, smooth, all outputs": lambda: batch.evaluate(smooth, p),
        }
    )
    times["fluids"] *= POINTS / PLAIN_POINTS
    print(f"{'':36}{'ns/point':>10}{'× numba':>10}{'× fluids':>10}   (targets: 3 and 60)")
    for name, time in times.items():
        ratios = times["fluids.numba, parallel"] / time, times["fluids"] / time
        print(f"{name:36}{time / POINTS * 1e9:10.1f}{ratios[0]:10.2f}{ratios[1]:10.0f}")
    difference = np.abs(batch.evaluate(gradient_only, p) / fluids_numba(*columns) - 1)
    print(f"median difference from fluids: {np.median(difference):.0e}")


if __name__ == "__main__":
    main()
