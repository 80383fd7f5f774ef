"""The harmonic method (paper, section 5).

u(x, y) = Re g(x + iy) is harmonic, with u = g and u_y = 0 on the real axis. `solve` continues it
upward on a `Grid`, and `Solution.recover` takes its cosine transform along x = c. `sweep` solves
at many betas, and `system` gives the operators themselves.
"""

from unlaplace.harmonic._grid import Grid, assemble, mollify
from unlaplace.harmonic._solution import Solution
from unlaplace.harmonic._solve import solve
from unlaplace.harmonic._sweep import Sweep, sweep
from unlaplace.harmonic._system import System, system

__all__ = ["Grid", "Solution", "Sweep", "System", "assemble", "mollify", "solve", "sweep", "system"]
