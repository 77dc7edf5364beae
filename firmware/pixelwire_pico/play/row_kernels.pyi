from array import array

ALL: tuple[object, ...]

def run(program: array[int], work: bytearray, shape: bytes, levels: bytearray) -> None: ...
