from unlaplace._plan import *
from unlaplace import harmonic, examples, rules
