"""Augmentation from physics, for a model that holds however the phone is carried."""

from actistream.recognition.training.everyday.sampler import EverydaySampler
from actistream.recognition.training.everyday.sensing import MIN_RATE_HZ

__all__ = ["MIN_RATE_HZ", "EverydaySampler"]
