"""Quadrille as a Spark data source.

>>> quadrille_spark.register(spark)
>>> quads = spark.read.format("quadrille").load("mongodb://db/shop", mapping="shop.ttl")
"""

from .job import QuadrilleError
from .reader import read, register

__all__ = ["QuadrilleError", "read", "register"]
