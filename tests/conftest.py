from hypothesis import HealthCheck, settings

from myoglove.streams import lsl

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")

lsl.library()  # confines LSL to this machine before any test can use it
