"""A message is whole in the person's language: no error's own English is put into it."""

import ast

from custom_components.mbus.decoder import DecodeError
from tests.test_translations import CALLS
from tests.texts import ENGLISH, check_message, placeholders


def kinds_of(error):
    for kind in error.__subclasses__():
        yield kind
        yield from kinds_of(kind)


def test_no_text_has_a_place_for_an_error_s_own_words():
    free_text = {"reason", "error", "fault", "message"}
    assert [path for path, text in ENGLISH.items() if placeholders(text) & free_text] == []


def test_each_refusal_of_the_decoder_has_a_message_whose_placeholders_it_fills():
    kinds = {kind.__name__: kind for kind in (DecodeError, *kinds_of(DecodeError))}
    raised = [call for call in CALLS if getattr(call.func, "id", None) in kinds]
    assert raised
    for call in raised:
        given = {word.arg: word.value for word in call.keywords}
        cause = ast.literal_eval(given["cause"]) if "cause" in given else kinds[call.func.id].cause
        check_message(("exceptions", cause, "message"), given)
