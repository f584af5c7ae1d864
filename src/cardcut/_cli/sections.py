"""A command's help, with its options under headings."""

import click

# The headings and their options, in the order of the help. What is not named here comes last.
SECTIONS = {
    "Question": "-k --target --objective --minimize --weighted --directed --bonus --all --limit",
    "Conditions": "--include --exclude --sum --each --attributes --connected",
    "Study": "--out --methods --jobs --skip-after-timeout",
    "Limits": "--time-limit --gap --memory-limit",
    "Output": "-o --model --minimizing-form --json --csv --plot --certificate",
    "Search": "--threads --scheduler --checkpoint --seed --start --method --solver",
    "Points": "--points --metric --columns",
    "Reading the file": "--format --source-column --target-column --weight-column --header "
    "--label --sheet --encoding",
}
_REST = "Options"
_FLAG_WIDTH = len("--source-column COLUMN")  # one width, so that all sections line up


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [p for p in self.get_params(ctx) if isinstance(p, click.Option)]
        rows = {p.opts[0]: row for p in options if (row := p.get_help_record(ctx))}
        sections = {
            heading: [rows.pop(flag) for flag in flags.split() if flag in rows]
            for heading, flags in SECTIONS.items()
        }
        for heading, found in (sections | {_REST: list(rows.values())}).items():
            if found:
                with formatter.section(heading):
                    formatter.write_dl([(flag.ljust(_FLAG_WIDTH), text) for flag, text in found])
