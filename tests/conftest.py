from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val):
    # Archives hold the time of day, and parallel workers must agree on every test's name.
    return "bytes" if isinstance(val, bytes) else None
