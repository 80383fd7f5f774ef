"""The kernels by name, with what to call their axes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kernel:
    x_name: str = "time"
    tau_name: str = "relaxation time"
    signal_name: str = "signal"
    tau_unit_form: str = "{}"  # with no braces, it does not follow from the unit of x
    parts: tuple[str, str] = ("real", "imaginary")

    def tau_unit(self, unit: str | None) -> str | None:
        formed = (unit and self.tau_unit_form.format(unit)) or None
        return "1e-9 m^2/s" if formed == "1/(1e9 s/m^2)" else formed


KERNELS = {
    "decay": Kernel(),
    "inversion": Kernel(),
    "saturation": Kernel(),
    "diffusion": Kernel("b", "diffusion coefficient", tau_unit_form="1/({})"),
    "dls": Kernel("lag time", "decay time", "g2 - 1"),
    "moduli": Kernel(
        "angular frequency",
        "relaxation time",
        "modulus",
        "s",
        ("storage, G\N{PRIME}", "loss, G\N{DOUBLE PRIME}"),
    ),
    "creep": Kernel("time", "retardation time", "compliance"),
    "cpmg": Kernel("echo time", "T2"),
    "custom": Kernel("x", "tau", tau_unit_form=""),
}
NAMED = tuple(name for name in KERNELS if name != "custom")


def map_symbols(kernels: tuple[str, str]) -> tuple[str, str]:
    """What NMR calls the bins of a map's two axes."""
    usual = {"inversion": "T1", "saturation": "T1", "decay": "T2", "diffusion": "D"}
    first, second = (usual.get(name, f"tau{k}") for k, name in enumerate(kernels, 1))
    return (f"{first}a", f"{second}b") if first == second else (first, second)
