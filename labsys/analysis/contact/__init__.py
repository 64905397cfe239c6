"""Contact recipes. Each starts from a surface's description, which `description` makes from a scan or typed values.

Import the module that is needed: the daemon describes every texture scan, and should not load the solvers for that.
"""

VERSION = 1
