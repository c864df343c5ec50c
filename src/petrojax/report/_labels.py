"""How quantities are named for the reader."""

_TARGETS = {"regime_weights": "flow pattern", "holdup_water": "water holdup"}
_UNITS = {
    "pressure_gradient": "Pa/m",
    "diameter": "m",
    "core_diameter": "m",
    "roughness": "m",
    "inclination": "deg",
    "pressure": "Pa",
    **dict.fromkeys(("usg", "usl", "uso", "usw"), "m/s"),
    **dict.fromkeys(("rho_g", "rho_l", "rho_o", "rho_w", "rho_s"), "kg/m³"),
    **dict.fromkeys(("mu_g", "mu_l", "mu_o", "mu_w"), "Pa·s"),
    **dict.fromkeys(("sigma", "sigma_go", "sigma_gw", "sigma_ow"), "N/m"),
}


def target_label(name: str) -> str:
    return _TARGETS.get(name, name.replace("_", " "))


def with_unit(label: str, name: str) -> str:
    return f"{label} [{_UNITS[name]}]" if name in _UNITS else label
