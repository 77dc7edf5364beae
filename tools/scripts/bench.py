"""`make bench`: every figure in docs/performance.md, from one run. Name cases to run only those.

FSEQ files among the names are measured too, streamed and stored.
"""

import functools
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import bench_plan as plan
import bench_playing as playing
import bench_streams as streams
from bench_changes import live, panel
from bench_headlines import HEADINGS, HEADLINES, headline
from bench_pc import pc
from bench_rig import Row, wire_fps
from bench_streams import LEAST_RAW_BYTES
from bench_zones import dark_zones, zones

from pixelwire import PixelwireError

_CHAINS = (("lpd1886", 1700), ("lpd1889", 1736), ("lpd8806", 2000), ("lb1908", 1024))
_CASES: list[tuple[Callable[..., list[Row]], tuple[object, ...]]] = [
    (streams.squeezed, ("p1806", 8, 1024, 33)),
    (streams.squeezed, ("sk6812-rgbw", 16, 512, 0.8 * wire_fps("sk6812-rgbw", 512))),
    (streams.raw, ("p1806", 16, 768, LEAST_RAW_BYTES / 3 / 12_288)),
    (streams.raw, ("lpd8806", 8, 2000, 10)),
    (streams.photograph, ()),
    *((streams.chain, each) for each in _CHAINS),
    (streams.protocols, ("p1806",)),
    (streams.largest, ()),
    (streams.repl_port, ()),
    (streams.latency, ()),
    (streams.fixed_cost, ()),
    (streams.lag, ()),
    (streams.beside_commands, ()),
    (streams.dithering, ()),
    (streams.cost, ()),
    (streams.heap, ()),
    (playing.start, ()),
    (playing.built_in, ()),
    (playing.own_patterns, ()),
    (playing.with_memory, ()),
    (playing.control_delay, ()),
    (zones, ()),
    (dark_zones, ()),
    (playing.show, ("noise", 1000, 30)),
    (playing.show, ("flicker", 600, 40)),
    *((plan.planned, (case,)) for case in plan.INSTALLATIONS),
]


def _print(rows: list[Row]) -> None:
    for row in rows:
        cpu, free = "" if row.cpu is None else f"{row.cpu:.0%}", f"{row.heap // 1000} kB" if row.heap else ""
        print("|", " | ".join((*row[:3], row.target + ("" if row.met else " **missed**"), cpu, free)), "|", flush=True)


def main(names: list[str]) -> None:
    with ProcessPoolExecutor() as pool:
        if "headline" in names or not names:
            print("|", " | ".join(HEADINGS), "|\n" + "|---" * len(HEADINGS) + "|")
            for cells in pool.map(headline, HEADLINES):
                print("|", " | ".join(cells), "|", flush=True)
    print("\n| Case | Result | Limits, fps | Target | CPU | Free heap |\n|---|---|---|---|---|---|")
    chosen = [functools.partial(case, *arguments) for case, arguments in _CASES if case.__name__ in names or not names]
    chosen += [functools.partial(playing.sequence, Path(name)) for name in names if name.lower().endswith(".fseq")]
    with ProcessPoolExecutor() as pool:
        for job in [pool.submit(case) for case in chosen]:
            _print(job.result())
    for case in (pc, live, panel, playing.compiling):  # alone, since they measure real time
        if case.__name__ in names or not names:
            _print(case())


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except PixelwireError as error:
        sys.exit(f"Error: {error}")
