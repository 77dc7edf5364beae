from ._reference import paint as paint

SPANS: int
BACKWARDS: int
STOPS: int
