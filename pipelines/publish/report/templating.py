"""The report's templates, with the filters that they may use."""

from pathlib import Path
from types import CodeType

import jinja2
from jinja2.bccache import Bucket

from pipelines.core.text.wording import counted, day, digits, figure, month, rough, share, words
from pipelines.planning.words import chance_figure, gain_in_words, move_command
from pipelines.publish.closing.figures import bad_month, coverage, index_value, large, restatement
from pipelines.publish.headlines import gain, grounds
from pipelines.publish.labels import horizon_label, metric_label, model_label

_FILTERS = (
    *(counted, day, digits, figure, month, rough, share, words),
    *(gain, grounds, horizon_label, metric_label, model_label),
    *(bad_month, coverage, index_value, large, restatement),
    *(chance_figure, gain_in_words, move_command),
)
_compiled: dict[str, CodeType | None] = {}


class _InMemory(jinja2.BytecodeCache):
    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = _compiled.get(bucket.key)

    def dump_bytecode(self, bucket: Bucket) -> None:
        _compiled[bucket.key] = bucket.code


def new_environment() -> jinja2.Environment:
    """Each report needs its own, but a process compiles each template only once."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
        # Each template is rendered once, so folding its constants would only cost time.
        optimized=False,
        bytecode_cache=_InMemory(),
    )
    environment.filters |= {each.__name__: each for each in _FILTERS}
    return environment


def compile_templates() -> None:
    environment = new_environment()
    for name in environment.list_templates(["html"]):
        environment.get_template(name)
