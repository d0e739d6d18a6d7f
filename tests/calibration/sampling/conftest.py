from sampling_models import line_models  # noqa: F401
