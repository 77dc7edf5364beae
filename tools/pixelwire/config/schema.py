"""What a configuration may say (docs/configuration.md), one table at a time."""

import re
import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from pixelwire_pico.play.palettes import PALETTES
from pixelwire_pico.settings import MOST_OUTPUTS, MOST_PIXELS

from ..errors import nearest
from .colours import LEAST_KELVIN, MOST_KELVIN, colour_at, colour_of, kelvin_in, temperature_colours

FORMAT = 1
MOST_ZONES = 16
_SPELLINGS = {"colours": "colors", "colour": "colors", "color": "colors", "outputs": "output"}
_SPELLINGS |= {"panels": "panel", "rings": "ring", "zones": "zone", "colour_temp": "color_temp"}


def _name(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value.strip() if isinstance(value, str) else value


def _pin(value: object) -> object:
    return re.sub(r"^gp(io)? ?", "", value.strip().lower()) if isinstance(value, str) else _number(value)


def _button(value: object) -> object:
    pin = str(_pin(value))
    if pin != "bootsel" and not pin.isdecimal():
        raise ValueError('must be "bootsel" or a GPIO number')
    return pin if pin == "bootsel" else int(pin)


def _control(value: object) -> object:
    """A slider's number, or a picker's colour. Null gives it its default again."""
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e9):
        return value
    if isinstance(value, str) and re.fullmatch(r"(?!\d{6}$)[-+]?(\d{1,9}(\.\d*)?|\.\d+)", value.strip()):
        return float(value)  # six digits are a colour
    kelvin_in(value)  # for its own error
    try:
        return f"#{colour_of(value):06x}"
    except ValueError:
        raise ValueError(f'must be a number, or a colour such as "#ff8000", not {value!r:.40}') from None


def _kelvin(value: object) -> object:
    return round(value) if isinstance(value, float) and abs(value) < 1e9 else kelvin_in(value) or _number(value)


def _palette(value: object) -> object:
    if _name(value) not in list(PALETTES):
        raise ValueError(f"there is no palette {value!r}. {nearest(str(_name(value)), PALETTES)}")
    return _name(value)


def _zone_name(value: object) -> object:
    name = " ".join(str(value).split()) if isinstance(value, str | int) else ""
    if not 0 < len(name) <= 32 or any(unicodedata.category(each) in ("Cc", "Cs") for each in name):
        raise ValueError('must be text of 1 to 32 characters, such as "desk"')
    return unicodedata.normalize("NFC", name)


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]


Name = Annotated[str, BeforeValidator(_name)]
Whole = Annotated[int, BeforeValidator(_number)]
Real = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Pin = Annotated[int, BeforeValidator(_pin)]
Share = Annotated[Real, Field(ge=0, le=1)]
Seconds = Annotated[Real, Field(ge=0, le=86_400)]
Kelvin = Annotated[int, BeforeValidator(_kelvin), Field(ge=LEAST_KELVIN, le=MOST_KELVIN)]
Count = Annotated[Whole, Field(ge=1, le=MOST_PIXELS)]
Milliamps = Annotated[Real, Field(ge=0.1, le=1000)]
IdleMilliamps = Annotated[Real, Field(ge=0, le=100)]
Limit = Annotated[Real, Field(ge=1, le=10_000_000)]
Distance = Annotated[Real, Field(ge=-1e9, le=1e9)]
Nanoseconds = Annotated[Whole, Field(ge=0, le=1_000_000)]
Window = Annotated[list[Nanoseconds], BeforeValidator(_listed), Field(min_length=1, max_length=2)]
HighWindow = Annotated[list[Nanoseconds], Field(min_length=2, max_length=3)]
_folded = BeforeValidator(_name)


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        folded = {}
        for written, value in table.items():
            key = re.sub(r"[-\s]+", "_", written.strip().lower())
            key = _SPELLINGS.get(key, key)
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {written!r}. {_advice(key, cls)}")
            if key in folded:
                raise ValueError(f"{key} is given twice. Remove one")
            folded[key] = value
        return cls._tidied(folded)

    @classmethod
    def _tidied(cls, table: dict[str, Any]) -> dict[str, Any]:
        return table


def _advice(key: str, table: type[Table]) -> str:
    if key in Document.model_fields and key != "zone":
        return "It belongs at the top of the file, above every [table]."
    return nearest(key, table.model_fields)


class Colour(Table):
    gamma: Annotated[Real, Field(ge=0.2, le=5)] | None = None
    brightness: Share | None = None
    white_balance: Annotated[list[Share], Field(min_length=3, max_length=3)] | None = None


class Scene(Table):
    pattern: str | None = None
    show: Name | None = None
    speed: Annotated[Real, Field(ge=0, le=16)] | None = None
    palette: Annotated[str, BeforeValidator(_palette)] | None = None
    colors: (
        Annotated[
            list[Annotated[int, BeforeValidator(colour_of)]],
            BeforeValidator(_listed),
            Field(min_length=1, max_length=16),
        ]
        | None
    ) = None
    color_temp: Kelvin | None = None
    direction: Annotated[Literal["forward", "reverse"], _folded] | None = None
    text: Annotated[str, Field(min_length=1, max_length=120)] | None = None
    controls: Annotated[dict[Name, Annotated[Any, BeforeValidator(_control)]], Field(max_length=12)] | None = None

    @classmethod
    def _tidied(cls, table: dict[str, Any]) -> dict[str, Any]:
        """A lone colour such as "2700K" is a temperature. In a state that is sent back, a new palette outranks one."""
        colours = table.get("colors")
        lone = colours[0] if isinstance(colours, list) and len(colours) == 1 else colours
        if kelvin := kelvin_in(lone):
            return table | {"color_temp": kelvin}
        return table | {"color_temp": None} if table.get("palette") and "colors" in table else table

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if self.color_temp and self.colors and not (len(self.colors) == 1 and self.colors[0] in temperature_colours()):
            self.color_temp = None  # the colours are new, and the temperature is left from an earlier state
        elif self.color_temp:
            self.colors = [colour_at(self.color_temp)]
        for first, second in (("pattern", "show"), ("palette", "colors")):
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise ValueError(f"give {first} or {second}, not both")
        return self


class Entry(Scene):
    seconds: Seconds | None = None


class Zone(Scene):
    name: Annotated[str, BeforeValidator(_zone_name)]
    first: Annotated[Whole, Field(ge=0, lt=MOST_PIXELS)]
    count: Count
    on: bool = True
    brightness: Share = 1


class Standalone(Scene):
    playlist: Annotated[list[Entry], Field(max_length=32)] = []
    timeout: Seconds | None = None
    after_stream: Annotated[Literal["resume", "dark", "hold"], _folded] | None = None
    crossfade: Annotated[Real, Field(ge=0, le=30)] | None = None
    fps: Annotated[Real, Field(ge=1, le=1000)] | None = None
    daily_hours: Annotated[Real, Field(gt=0, le=24)] | None = None
    button: Annotated[int | str, BeforeValidator(_button)] | None = None


class Output(Colour):
    chip: Name
    pin: Pin
    pixels: Count
    order: Name | None = None
    clock_pin: Pin | None = None
    clock_hz: Annotated[Whole, Field(ge=100_000, le=25_000_000)] | None = None
    backup_pin: Pin | None = None
    invert: bool | None = None
    max_milliamps: Limit | None = None
    milliamps: Annotated[list[Milliamps], BeforeValidator(_listed), Field(min_length=1, max_length=4)] | None = None
    idle_milliamps: IdleMilliamps | None = None
    series: bool | None = None
    white_temp: Kelvin | None = None
    reverse: bool = False
    skip: Annotated[list[Annotated[Whole, Field(ge=0)]], BeforeValidator(_listed)] = []
    standalone: Scene | None = None


class Wiring(Table):
    start: Annotated[Literal["top-left", "top-right", "bottom-left", "bottom-right"], _folded] | None = None
    wiring: Annotated[Literal["serpentine", "straight"], _folded] | None = None
    lines: Annotated[Literal["rows", "columns"], _folded] | None = None


class Panel(Wiring):
    width: Count
    height: Count
    x: Annotated[Whole, Field(ge=0, le=MOST_PIXELS)] | None = None
    y: Annotated[Whole, Field(ge=0, le=MOST_PIXELS)] | None = None
    turn: Annotated[Whole, Field(ge=-360, le=360, multiple_of=90)] = 0


class Ring(Table):
    pixels: Count
    radius: Annotated[Distance, Field(ge=0)] | None = None
    x: Distance = 0
    y: Distance = 0
    start: Annotated[Real, Field(ge=-360, le=360)] = 0
    direction: Annotated[Literal["clockwise", "anticlockwise", "counterclockwise"], _folded] = "clockwise"


def _ring(value: object) -> object:
    return value if isinstance(value, dict) else {"pixels": value}


class Layout(Wiring):
    width: Count | None = None
    height: Count | None = None
    map: str | None = None
    panel: Annotated[list[Panel], BeforeValidator(_listed), Field(max_length=1024)] = []
    ring: Annotated[list[Annotated[Ring, BeforeValidator(_ring)]], BeforeValidator(_listed), Field(max_length=256)] = []
    points: str | None = None
    up: Annotated[Literal["y", "z"], _folded] | None = None
    senders: bool = False

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = [key for key in type(self).model_fields if getattr(self, key) and key != "senders"]
        kind = next((key for key in given if key in _LAYOUT_KEYS), None)
        if kind == "map" and self.panel and (self.width or self.height):
            raise ValueError("the panels already give the size. Remove width and height")
        for key in given:
            if key != kind and key not in _LAYOUT_KEYS.get(kind or "", ("width", "height", *Wiring.model_fields)):
                raise ValueError(f"{key} does not go with {kind or 'a matrix'}. Remove one")
        return self


# Each kind of layout but the matrix, and the keys that go with it
_LAYOUT_KEYS = {
    "map": ("width", "height", "panel", *Wiring.model_fields),
    "panel": tuple(Wiring.model_fields),
    "ring": (),
    "points": ("up",),
}


class OwnChip(Table):
    t0h: HighWindow
    t1h: HighWindow
    t0l: Window | None = None
    t1l: Window | None = None
    bit: Window | None = None
    reset_us: Annotated[Whole, Field(ge=1, le=100_000)]
    bits: Literal[8, 12, 16] = 8
    lsb_first: bool = False
    order: Name = "rgb"
    milliamps: Milliamps = 20
    idle_milliamps: IdleMilliamps = 1


class Shared(Table):
    max_milliamps: Limit | None = None
    dither: bool | None = None
    blend: bool | None = None


class Document(Colour, Shared):
    format: Annotated[Whole, Field(ge=1)] = FORMAT
    board: Name = "pico"
    cpu_mhz: Whole | None = None
    frame_port: Annotated[Literal["second", "repl"], _folded] | None = None
    remember: bool = False
    adalight_greeting: bool | None = None
    power_pin: Pin | None = None
    power_active_low: bool | None = None
    power_off_after: Annotated[Real, Field(ge=0.1, le=86_400)] | None = None
    power_settle: Annotated[Real, Field(ge=0, le=10)] | None = None
    output: Annotated[list[Output], BeforeValidator(_listed), Field(min_length=1, max_length=MOST_OUTPUTS)]
    standalone: Standalone = Standalone()
    zone: Annotated[list[Zone], BeforeValidator(_listed), Field(max_length=MOST_ZONES)] = []
    layout: Layout | None = None
    chips: dict[Name, OwnChip] = {}
