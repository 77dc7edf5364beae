"""The commands that only report."""

from typing import Annotated, Any

import typer

from pixelwire_pico.chip import Chip
from pixelwire_pico.chips import CHIPS
from pixelwire_pico.play.palettes import PALETTES
from pixelwire_pico.settings_types import ZoneSpec
from pixelwire_pico.state import name_of

from ..config import patterns as pattern_names
from ..device import discovery, measure
from ..device.control import Control
from ..device.device import Device
from ..device.faults import describe_fault, describe_forgetting
from ..scope.pulses import windows
from ..shading import compiler, demands
from .common import ConfigFile, EitherPort, Json, Port, Serial, finite, load_config, print_json, print_table, tell


def _describe_power(found: dict[str, Any], limited: dict[str, Any]) -> str:
    state = (
        f"limiting, to {found['limit_scale']:.0%} of the picture" if found["limit_scale"] < 1 else "within the limit"
    )
    return f"{found['milliamps'] or 0:.0f} of {limited['max_milliamps']:.0f} mA, {state}"


def _zone_row(spec: ZoneSpec) -> tuple[object, ...]:
    plays = name_of(spec["standalone"]) if "standalone" in spec else "the shared scene"
    return (
        spec["name"],
        spec["first"],
        spec["count"],
        "off" if spec.get("off") else "on",
        spec.get("brightness", 1),
        plays,
    )


def _print_info(found: dict[str, Any]) -> None:
    settings, counters, mhz = found["settings"], found["counters"], found["system_hz"] / 1e6
    tell(f"pixelwire {found['version']} on Pico {found['serial']}, MicroPython {found['micropython']}, {mhz:g} MHz")
    if found["fault"]:
        tell(f"Safe mode, fault {found['fault']}. {describe_fault(found)}")
    rows = [
        (number, spec["chip"], spec["pin"], spec.get("clock_pin"), spec["pixels"], spec.get("order"),
         spec.get("gamma", "auto"), spec.get("brightness", 1),
         ",".join(f"{gain:g}" for gain in spec.get("white_balance", ())))
        for number, spec in enumerate(settings["outputs"], 1)
    ]  # fmt: skip
    print_table(("Output", "Chip", "Pin", "Clock", "Pixels", "Order", "Gamma", "Brightness", "Balance"), rows)
    if zones := settings.get("zones"):
        print_table(("Zone", "First", "Count", "Switch", "Brightness", "Plays"), map(_zone_row, zones))
    tell(f"Playing: {found['playing']}" + "".join(f", with {key}" for key in ("dither", "blend") if settings.get(key)))
    for number, spec in enumerate(settings["outputs"], 1):
        if "standalone" in spec:
            tell(f"Output {number} has a scene of its own: {name_of(spec['standalone'])}")
    if not found.get("on", True):
        tell("Switched off. `pixelwire on` switches it on.")
    if found.get("powered") is not None:
        tell(f"The strips' supply is {'on' if found['powered'] else 'off'}, by GPIO {settings['power_pin']}.")
    for name, cause in found["skipped"].items():
        tell(f"Skipped: {name} ({cause})")
    tell("Frames: {received} received, {shown} shown, {dropped} dropped, {damaged} damaged".format(**counters))
    if "max_milliamps" in settings:
        tell(f"Power: {_describe_power(found, settings)}")
    for each in found.get("power", ()):
        if "max_milliamps" in (spec := settings["outputs"][each["output"] - 1]):
            tell(f"Power on output {each['output']}: {_describe_power(each, spec)}")
    tell(f"Up {found['uptime_s']} s; last reset: {found['reset_cause']}; {found['free_heap']:,} bytes of heap free")
    if found.get("ports_mended"):
        tell(f"A USB port stopped working, and the Pico reconnected to mend it. Times so far: {found['ports_mended']}")
    for notice in describe_forgetting(found):
        tell(notice)
    if found["last_error"]:
        tell(f"Last error: {found['last_error']}")


def _describe_ports(pico: discovery.Found, among: list[discovery.Found]) -> str:
    frames = pico.frames if pico.frames != pico.repl else "the same, or none if pixelwire is not running"
    return f"{discovery.name_of(pico, among)}{' (virtual)' * pico.virtual}\n  REPL:   {pico.repl}\n  frames: {frames}"


def info(
    as_json: Json = False,
    every: Annotated[bool, typer.Option("--list", help="List the attached Picos and their ports instead.")] = False,
    port: EitherPort = None,
    serial: Serial = None,
) -> None:
    """Show the Pico's outputs, counters, power and last error.

    Example: `pixelwire info --json`
    """
    if every:
        picos = discovery.attached()
        if as_json:
            return print_json([vars(pico) for pico in picos])
        return tell("\n".join(_describe_ports(pico, picos) for pico in picos) or "No Pico is attached.")
    with Control(port, serial).turn() as pico:
        found = pico.info()
    (print_json if as_json else _print_info)(found)


def _chip_facts(name: str, chip: Chip) -> dict[str, Any]:
    return {
        "name": name,
        "clocked": bool(chip.framing),
        "bits": chip.bits,
        "order": chip.order,
        "windows_ns": {
            key: [least, most if most < float("inf") else None] for key, (least, most) in windows(chip).items()
        },
        "milliamps": chip.milliamps[: len(chip.order)],
        "series": chip.series,
        "source": "datasheet" if chip.datasheet else "second-hand",
    }


def chips(as_json: Json = False) -> None:
    """List the chips that pixelwire drives.

    Example: `pixelwire chips`
    """
    facts = [_chip_facts(name, chip) for name, chip in CHIPS.items()]
    if as_json:
        return print_json(facts)
    rows = []
    for chip, fact in zip(CHIPS.values(), facts, strict=True):
        highs = (f"{least:.0f}-{most or 0:.0f}".removesuffix("-0") for least, most in fact["windows_ns"].values())
        timing = (f"{chip.clock_hz / 1e6:g} MHz", "clock") if chip.framing else (next(highs), next(highs))
        rows.append((fact["name"], chip.bits, chip.order, *timing, chip.reset_us or None, fact["source"]))
    print_table(("Chip", "Bits", "Order", "T0H ns", "T1H ns", "Reset µs", "Source"), rows)


def patterns(as_json: Json = False) -> None:
    """List the built-in patterns and palettes.

    Example: `pixelwire patterns`
    """
    listed = pattern_names.built_in()
    controls = {name: [each.described() for each in compiler.built_in_controls(name)] for name in listed}
    if as_json:
        palettes = {name: [f"#{colour:06x}" for colour in colours] for name, colours in PALETTES.items()}
        return print_json({"patterns": listed, "controls": controls, "palettes": palettes})
    slider = "{name}={default:g} ({least:g} to {most:g})"
    rows = [(name, text, "\n".join(slider.format(**each) for each in controls[name])) for name, text in listed.items()]
    print_table(("Pattern", "What it shows", "Controls"), rows)
    tell(f"\nPalettes: {', '.join(PALETTES)}")


def _describe_current(output: dict[str, Any]) -> str:
    basis = "" if output["current_is_from_datasheet"] or output["current_is_own"] else " (assumed)"
    limit = f", limited to {output['max_milliamps']:,.0f}" if output["max_milliamps"] else ""
    return f"{output['milliamps']:,.0f}{basis}{limit}"


_BOUNDS = {"wire": "the wire", "usb": "USB", "cpu": "the CPU", "memory": "memory", "fps": "the key fps"}


def _print_rates(found: dict[str, Any], own_names: list[str]) -> None:
    patterns = found["patterns"]
    rates = {"Video, or another program's frames": found, "A light show, sent by pixelwire": found["compressed"]}
    rates |= {f"Your pattern, {name}": patterns[name] for name in own_names if name in patterns}
    slowest, *_, fastest = sorted(patterns, key=lambda name: patterns[name]["fps"])
    if patterns[slowest] == patterns[fastest]:
        rates["Every pattern"] = patterns[slowest]
    else:
        rates[f"The slowest pattern, {slowest}"] = patterns[slowest]
        rates[f"The fastest, {fastest}"] = patterns[fastest]
    rows = [(name, f"{rate['fps']:.1f}", _BOUNDS[rate["bound_by"]]) for name, rate in rates.items()]
    tell("")
    print_table((f"Frame rate at {found['cpu_mhz']} MHz", "fps", "Held back by"), rows)
    tell("\nThe wire allows {wire_fps:.1f} fps, and USB {usb_fps:.1f} of frames that do not compress.".format(**found))
    causes = {rate["bound_by"] for rate in rates.values()}
    if "memory" in causes:
        tell("With no memory for a second buffer, a frame's steps take turns. Fewer pixels let them overlap.")
    if causes & {"cpu", "memory"} and found["cpu_mhz"] == 125:
        tell("cpu_mhz = 200 speeds up the CPU's part by 60%.")
    for name in own_names:
        if name not in patterns and name != "off":
            tell(f"The pattern {name} is MicroPython code, so its rate cannot be worked out.")


def plan(config: ConfigFile, as_json: Json = False) -> None:
    """Work out the frame rate, memory, current and parts for a configuration.

    Example: `pixelwire plan boards/ready/lb1908.toml`
    """
    from ..config.plan import plan as work_out
    from ..shading.speed import pattern_rates

    setup = load_config(config)
    own_names = [scene["pattern"] for scene in setup.settings["standalone"]["playlist"] if "pattern" in scene]
    rates = pattern_rates(setup, [*pattern_names.built_in(), *own_names])
    found = work_out(setup)
    found["pattern_memory_bytes"] = demands.check_config(setup).most_bytes
    found["memory_bytes"] += found["pattern_memory_bytes"]
    found["memory_left_bytes"] -= found["pattern_memory_bytes"]
    found["patterns"] = {name: rate._asdict() for name, rate in rates.items()}
    if as_json:
        return print_json(found)
    rows = [
        (number, each["chip"], each["pixels"], f"{each['wire_fps']:.1f}", each["supply"], _describe_current(each))
        for number, each in enumerate(found["outputs"], 1)
    ]
    print_table(("Output", "Chip", "Pixels", "Wire fps", "LED supply", "Full white, mA"), rows)
    _print_rates(found, list(dict.fromkeys(own_names)))
    if found["layout"]["height"] > 1:
        tell("Layout: pictures are {width} x {height}.".format(**found["layout"]))
    for pins in found["shared_pins"]:
        tell(f"The outputs on GPIO {pins[0]} to {pins[-1]} share one state machine.")
    tell("Memory: {memory_bytes:,} bytes, leaving {memory_left_bytes:,}.".format(**found))
    if found["pattern_memory_bytes"]:
        tell("Patterns' programs and memory take {pattern_memory_bytes:,} of those.".format(**found))
    if too_large := [name for name in pattern_names.built_in() if name not in rates and name != "off"]:
        tell(f"There is no room for the patterns {', '.join(too_large)}.")
    limit = f"limited to {found['max_milliamps']:,.0f} mA" if found["max_milliamps"] else "with no shared limit"
    tell(f"Current: {found['idle_milliamps']:,.0f} mA dark and {found['worst_milliamps']:,.0f} mA at worst, {limit}.")
    tell(f"Supply: at least {found['supply_amps']:g} A, which leaves a fifth in hand.")
    most_parts_last = sorted(found["outputs"], key=lambda each: len(each["parts"]))
    for chip, parts in {each["chip"]: each["parts"] for each in most_parts_last}.items():
        tell(f"\nParts for {chip}:" + "".join(f"\n  - {part}" for part in parts))


def bench(
    seconds: Annotated[float, typer.Option(min=0.1, max=500, callback=finite, help="How long to send for.")] = 5,
    as_json: Json = False,
    port: Port = None,
    serial: Serial = None,
) -> None:
    """Measure a Pico from its own counters, while sending it dim frames as fast as it takes them.

    Example: `pixelwire bench --seconds 10`
    """
    with Device.open(port, serial) as pico:
        found = measure.flood(pico, seconds)
    if as_json:
        return print_json(found)
    lines = (
        "{pixels} pixels, for {seconds:.2f} s by the Pico's clock",
        "Shown: {fps:.1f} fps, in {refreshes_a_second:.1f} refreshes a second",
        "Limits: the wire allows {wire_fps:.1f} fps, and USB about {usb_fps:.1f}",
        "USB: {usb_kb_a_second:.0f} kB/s",
        "Frames: {sent} sent, {received} received, {shown} shown, {dropped} dropped, {damaged} damaged",
        "Pico: main loop awake {main_loop_share:.0%} of the time; {free_heap:,} bytes of heap free",
        "PC: {pc_cpu_share:.1%} of one core",
    )
    tell("\n".join(lines).format(**found))
