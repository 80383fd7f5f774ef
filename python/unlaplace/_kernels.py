"""How one component of a distribution shows in the signal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kernel:
    """A component is sign * (exp(-x / tau) + constant) times its amplitude."""

    x_name: str = "time"
    tau_name: str = "relaxation time"
    signal_name: str = "signal"
    sign: float = 1.0
    constant: float = 0.0
    reciprocal: bool = False  # the axis is 1 / tau
    plateau: bool = False  # the signal ends at the total, and the size of the change is free
    squared: bool = False  # the signal is the square of the sum

    def tau_unit(self, unit: str | None) -> str | None:
        return f"1/({unit})" if unit and self.reciprocal else unit


KERNELS = {
    "decay": Kernel(),
    "inversion": Kernel(sign=-1, plateau=True),
    "saturation": Kernel(sign=-1, constant=-1),
    "diffusion": Kernel("b", "diffusion coefficient", reciprocal=True),
    "dls": Kernel("lag time", "decay time", "g2 - 1", squared=True),
}
