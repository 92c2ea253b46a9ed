"""The docstrings, the keywords and the messages agree with the functions and the command."""

import doctest
import inspect
import re

import neorhythm as nr
import numpy as np
import pytest
from neorhythm._messages import KEYWORDS, in_python_words

FUNCTIONS = {name: item for name in nr.__all__ if inspect.isfunction(item := getattr(nr, name))}
METHODS = {method.__qualname__: method for method in (nr.Analysis.plot, nr.Analysis.report, nr.Findings.plot)}
DOCUMENTED = FUNCTIONS | METHODS | {"Recording": nr.Recording, "Options": nr.Options}


def section(item, title):
    found = re.search(rf"(?ms)^{title}\n-{{{len(title)}}}\n(.*?)(?=^\w+\n---|\Z)", inspect.getdoc(item))
    return found[1] if found else ""


def parameters(item):
    if item is nr.Options:
        return list(item.__annotations__)
    found = inspect.signature(item).parameters.values()
    return [f"**{it.name}" if it.kind == it.VAR_KEYWORD else it.name for it in found if it.name != "self"]


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_docstring_describes_the_signature(name):
    item = DOCUMENTED[name]
    entries = re.findall(r"(?m)^(\S.*?)(?: : (.*))?\n    \S", section(item, "Parameters"))
    assert [name for names, _ in entries for name in names.split(", ")] == parameters(item)
    assert section(item, "Returns").strip() or inspect.isclass(item)
    for names, kind in entries:
        if stated := re.search("default (.*)", kind):
            assert eval(stated[1]) == inspect.signature(item).parameters[names].default


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("examples")


@pytest.mark.filterwarnings("ignore::neorhythm.NeorhythmWarning")
@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_runs(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    example = doctest.DocTestParser().get_doctest(
        section(DOCUMENTED[name], "Examples"), {"nr": nr, "np": np}, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def subcommands(text):
    listed = re.search(r"(?s)\nCommands:\n(.*?)\n\n", text)
    return [name for name in re.findall(r"(?m)^  ([\w-]+)", listed[1]) if name != "help"] if listed else []


def test_every_flag_has_its_keyword(capfd):
    def help_of(*command):
        assert nr._native.run_command(["neorhythm", *command, "-h"]) == 0
        return capfd.readouterr().out

    interactive = {"demo", "review", "app", "completions"}
    # These choose what is printed. `study --validate` is a function of its own.
    unneeded = {"help", "quiet", "json", "validate"}
    missing, count = [], 0
    for command in set(subcommands(help_of())) - interactive:
        function = nr.analyze_many if command == "analyze" else getattr(nr, command.replace("-", "_"))
        keywords = {*parameters(function), *nr.Options.__annotations__}
        text = help_of(command)
        text += "".join(help_of(command, method) for method in subcommands(text))
        for flag in set(re.findall(r"(?m)^ {2,6}(?:-\w, )?--([\w-]+)", text)) - unneeded:
            count += 1
            missing += [] if KEYWORDS.get(flag, flag.replace("-", "_")) in keywords else [f"{command} --{flag}"]
    assert missing == [] and count > 200


def test_a_scheme_and_a_threshold_give_the_settings_of_their_flags(command):
    assert nr.settings(scheme=["pb", "bb"], window="8m") == command("settings", "--scheme", "pb,bb", "--window", "8m")
    assert nr.settings(scheme="wb") == command("settings", "--scheme", "wb")
    assert "thresholds = [0.6,0.8]" in nr.settings(threshold=(0.6, 0.8)).replace(", ", ",")
    assert "thresholds = [0.7]" in nr.settings(threshold=0.7)


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ("pass --unit s, or --unit samples with --rate HZ", 'pass unit="s", or unit="samples" with rate='),
        ("--from (5 s) must be before --to (2 s)", "start= (5 s) must be before end= (2 s)"),
        ("so --rate 500 does not apply; --ecg chooses", "so rate=500 does not apply; ecg= chooses"),
        ("such as --start 21:30, or --from @22:00.", 'such as start_time="21:30", or start="@22:00".'),
        ("name one with --ecg, such as --ecg Direct_1", 'name one with ecg=, such as ecg="Direct_1"'),
        ("pass --set hrv.ar.order=8 or --weight-g", 'pass settings={"hrv.ar.order": "8"} or weight_g='),
        (
            "a--to/--rate.csv: no channel ' --ecg', the file's --kind rr",
            "a--to/--rate.csv: no channel ' --ecg', the file's kind=\"rr\"",
        ),
        ("run `neorhythm review x --port 1`", "run `neorhythm review x --port 1`"),
    ],
)
def test_flags_become_keywords(said, expected):
    assert in_python_words(said) == expected


def test_errors_and_warnings_name_keywords(recording):
    with pytest.raises(nr.NeorhythmError, match=r"^start= .* before end="):
        nr.beats(recording, start=20, end=10)
    with pytest.warns(nr.NeorhythmWarning, match="^clock= .* start_time="):
        assert not any("--" in note for note in nr.beats([400] * 9, clock=True).attrs["notes"])


@pytest.mark.parametrize("option", [{"periods": "periods.csv"}, {"annotations": "Feed"}])
def test_periods_are_refused_wherever_they_would_do_nothing(option, recording):
    calls = [lambda it=it: it(recording, **option) for it in (nr.hrv, nr.events, nr.trends, nr.beats, nr.info)]
    calls += [lambda: nr.study("compare", recording, **option), lambda: nr.predict("model.json", recording, **option)]
    for call in [*calls, lambda: nr.coupling("rsa", recording, **option)]:
        with pytest.raises(TypeError, match=f"does not take {next(iter(option))}="):
            call()


def test_a_keyword_of_a_study_is_doubted_elsewhere():
    with pytest.warns(nr.NeorhythmWarning, match="by= is not used"):
        nr.beats([400] * 9, by="sex")
