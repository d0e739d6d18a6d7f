import inspect

import hivcal
from hivcal.cli import app


def test_options_that_are_passed_on_by_name_fit_their_function():
    commands = [command.callback for command in app.registered_commands]
    by_name = [c for c in commands if "given(locals())" in inspect.getsource(c)]
    assert len(by_name) > 10
    for command in by_name:
        options = inspect.signature(command).parameters
        function = inspect.signature(getattr(hivcal, command.__name__))
        function.bind(**options)
        function.bind(**{name: o for name, o in options.items() if o.default is not None})
