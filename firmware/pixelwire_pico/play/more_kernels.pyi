MORE: tuple[object, ...]
