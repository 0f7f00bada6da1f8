"""A script written against a release still finds its commands, flags, JSON keys and sheets."""

from tests.promises import surface


def test_commands_keep_their_arguments_and_flags(promised):
    commands = surface.commands()
    for name, was in promised["commands"].items():
        now = commands[name]
        assert len(now["arguments"]) >= len(was["arguments"]), name
        assert now["arguments"].count("required") <= was["arguments"].count("required"), name
        assert set(now["required"]) <= set(was["required"]), name
        for flag, takes in was["flags"].items():
            assert now["flags"].get(flag) in (takes, takes + "s"), (name, flag)


def test_output_keeps_its_keys_sheets_and_names(promised, files, line):
    now = surface.output(line)
    for part, listed in promised["outputs"][line].items():
        assert [each for each in now[part] if each in listed] == listed, part
