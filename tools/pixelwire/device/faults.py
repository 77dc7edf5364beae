"""The safe mode's fault codes, in plain words."""

from typing import Any

FAULTS = {
    1: "There are no settings. Run `pixelwire flash CONFIG`.",
    2: "The settings are damaged. Run `pixelwire flash CONFIG`.",
    3: "The settings come from a newer pixelwire. Upgrade, and flash again.",
    4: "There is too little memory. Flash a configuration with fewer pixels.",
    5: "The firmware crashed or hung three times running. Suspect a pattern of your own, and flash without it.",
    6: "pixelwire does not know how this MicroPython is laid out. Upgrade pixelwire, or install MicroPython 1.28.",
}


def describe_fault(found: dict[str, Any]) -> str:
    """From a reply to `info` or `state`."""
    if found.get("failed_mhz"):
        return (
            f"The firmware crashed or hung three times running at {found['failed_mhz']} MHz, so the Pico is back at "
            "its stock clock. Flash it without cpu_mhz. If it still fails, suspect a pattern of your own."
        )
    return FAULTS.get(found["fault"], "")


def describe_forgetting(found: dict[str, Any]) -> list[str]:
    cause = found.get("not_remembered")
    return [f"The last change could not be remembered ({cause}). If the Pico is full, remove a show."] if cause else []
