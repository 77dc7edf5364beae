from ._reference import expand_block as expand_block
from ._reference import plan_block as plan_block

SIZE: int
USED: int
LEAD: int
MORE_LENGTH: int
LEAST_MATCH: int
LEAST_LAST_LITERALS: int
