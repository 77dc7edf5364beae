"""The keys and types of the settings and the state, for the type checker and the PC. It is not on the Pico."""

from typing import Any, NotRequired, TypedDict

Fields = dict[str, Any]  # of a request or a reply


class SceneSpec(TypedDict, total=False):
    pattern: str  # this, or a show
    show: str
    speed: float
    palette: str
    colors: list[int]  # 0xRRGGBB
    kelvin: int  # its one colour stands for this temperature
    reverse: bool
    controls: dict[str, float | str]  # a slider's number, or a picker's "#rrggbb"
    seconds: float
    text: str
    ink: str  # the text's columns of dots, in base64
    start_ms: int  # the pattern's clock when it begins
    live: bool  # the pattern is one that is only in memory


class StandaloneSpec(TypedDict):
    playlist: list[SceneSpec]
    timeout: NotRequired[float]
    after_stream: NotRequired[str]
    crossfade: NotRequired[float]
    fps: NotRequired[float]
    daily_hours: NotRequired[float]
    button: NotRequired[int | str]
    entry: NotRequired[int]  # of the playlist, at power-up


class ColourSpec(TypedDict, total=False):
    gamma: float
    brightness: float
    white_balance: list[float]


class LimitSpec(TypedDict, total=False):
    max_milliamps: float


class OutputSpec(ColourSpec, LimitSpec):
    chip: str
    pin: int
    pixels: int
    order: NotRequired[str]
    clock_pin: NotRequired[int]
    clock_hz: NotRequired[int]
    backup_pin: NotRequired[int]
    invert: NotRequired[bool]
    skip: NotRequired[list[int]]
    milliamps: NotRequired[list[float]]  # red, green, blue and any white
    idle_milliamps: NotRequired[float]
    series: NotRequired[bool]
    white_tint: NotRequired[list[int]]  # the red, green and blue light of its white LED, of 255
    standalone: NotRequired[SceneSpec]


class ZoneSpec(TypedDict):
    name: str
    first: int  # among all of the outputs' pixels
    count: int
    off: NotRequired[bool]
    brightness: NotRequired[float]
    standalone: NotRequired[SceneSpec]


class Settings(LimitSpec):
    """The configuration's keys, but with the shared colour keys copied into each output, and always a playlist."""

    format: int
    outputs: list[OutputSpec]
    standalone: StandaloneSpec
    zones: NotRequired[list[ZoneSpec]]
    remember: NotRequired[int]  # a check of the configuration, for which a remembered state holds
    board: NotRequired[str]
    cpu_mhz: NotRequired[int]
    dither: NotRequired[bool]
    blend: NotRequired[bool]
    frame_port: NotRequired[str]
    adalight_greeting: NotRequired[bool]
    lanes: NotRequired[list[list[int]]]  # the first pin, and the count, of outputs that share a state machine
    chips: NotRequired[dict[str, dict[str, object]]]  # the facts of each `Chip` of the user's own
    patterns: NotRequired[list[str]]  # the user's own
    kept_patterns: NotRequired[list[str]]  # those of them that were stored as they played, and not by a flash
    layout: NotRequired[bool]  # whether there is a file of it
    skip_file: NotRequired[bool]  # in place of each output's `skip`
    shape_bytes: NotRequired[int]  # of the shape's file, if there is one
    shape_check: NotRequired[int]
    sender_cells: NotRequired[int]  # of the picture that senders send, if the layout applies to them
    cells_bytes: NotRequired[int]  # of the file that says how
    off: NotRequired[bool]
    power_pin: NotRequired[int]
    power_active_low: NotRequired[bool]
    power_off_after: NotRequired[float]  # seconds of black
    power_settle: NotRequired[float]


class ZoneState(TypedDict):
    name: str
    on: bool
    brightness: float  # of its scenes, as a share of its outputs'
    scene: SceneSpec | None  # with none, it shows what its pixels would in no zone


class State(TypedDict):
    on: bool
    source: str  # who has the strips: one of state.py's PLAYLIST, STREAM and DARK
    playlist: list[SceneSpec]
    entry: int  # the place in it
    scene: SceneSpec  # what plays: that entry, or what has been put in its place until the next
    own: list[SceneSpec | None]  # for each output, any scene that it plays instead
    brightness: list[float]  # of each output
    zones: NotRequired[list[ZoneState]]
    all_zoned: NotRequired[bool]  # every pixel is in a zone


class StateChange(TypedDict, total=False):
    on: bool
    source: str
    playlist: list[SceneSpec]
    entry: int
    scene: SceneSpec
    own: list[SceneSpec | None]
    brightness: list[float]
    zones: list[Any]  # for each zone, the keys of its state that change
