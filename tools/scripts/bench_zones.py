"""The benchmark's cases for zones."""

from bench_rig import Row, compressed, flooded_with, free_heap, installation, rate, started, stripes, wire_fps

from pixelwire.device import changes

_PATTERNS = "fire", "rainbow", "plasma", "twinkle", "comet", "aurora", "candle", "waves"


def zones() -> list[Row]:
    """Each has a pattern and a brightness of its own. Then they all fade to other patterns, as the whole light dims."""
    tables = [
        {"name": name, "first": 128 * at, "count": 128, "pattern": name, "brightness": 0.9}
        for at, name in enumerate(_PATTERNS)
    ]
    virtual, pico = started(installation("p1806", 1, 1024, zone=tables))
    steady, heap = rate(virtual, 8, warm_up=4), free_heap(pico)
    others = {name: {"pattern": other} for name, other in zip(_PATTERNS, _PATTERNS[::-1], strict=True)}
    changes.make(pico, changes.parsed({"zones": others, "brightness": 0.5, "transition": 60}))
    fading = rate(virtual, 6, warm_up=3)
    result, wire = f"{steady.fps:.1f} fps; {fading.fps:.1f} as all fade", f"wire {wire_fps('p1806', 1024):.1f}"
    return [Row("8 zones on 1024 p1806", result, wire, "30 fps", min(steady.fps, fading.fps) >= 30, steady.cpu, heap)]


def dark_zones() -> list[Row]:
    """On an installation that the CPU holds back, so that the whole cost shows."""
    tables = [{"name": f"z{at}", "first": 250 * at, "count": 250} for at in range(8)]
    virtual, pico = started(installation("lpd1886", 16, 128, zone=tables))
    rates = []
    for dark in (0, 1, 8):
        off = {table["name"]: {"on": at >= dark} for at, table in enumerate(tables)}
        changes.make(pico, changes.parsed({"zones": off, "transition": 0}))
        rates.append(flooded_with(virtual, lambda number: compressed(stripes(16 * 128, number)), 4).fps)
    return [
        Row("16 x 128 lpd1886 in 8 zones, a show", "{:.1f} fps; {:.1f} with one off, {:.1f} with all".format(*rates))
    ]
