"""Egret's unit-commitment JSON, with the meaning that Egret 0.6's default model gives it."""

from uccuts.formats.egret.system import read

__all__ = ["read"]
