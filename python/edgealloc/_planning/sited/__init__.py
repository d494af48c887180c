"""The planning tools' answers where servers or databases are chosen, on `_engines.siting`.

`capacity`, `failover` and `rebalance` serve the modules of those names one level up, and `count`
serves `servers`. A problem without a choice loads none of this.
"""
