"""`symcalc latex`."""

from __future__ import annotations

from pathlib import Path

import click

from derivations.files import ensure_writable, write_atomically
from derivations.index import catalogue


@click.command("latex")
@click.argument("targets", nargs=-1, metavar="[TARGET]...")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write. [default: standard output]",
)
@click.option(
    "--detail",
    type=click.Choice(["brief", "full"]),
    default="full",
    show_default=True,
    help="Each proof's main calculation alone, or its auxiliary steps too.",
)
@click.option("--fragment", is_flag=True, help=r"Write text to \input, not a whole document.")
@click.option("--prefix", help="What the labels start with. [default: the output's name]")
@click.option("--title", default="Appendix", show_default=True, help="The document's title.")
@click.option("--pdf", is_flag=True, help="Also compile a PDF beside the output.")
def command(
    targets: tuple[str, ...],
    output: Path | None,
    detail: str,
    fragment: bool,
    prefix: str | None,
    title: str,
    pdf: bool,
) -> None:
    """Write the targets, with proofs and lemmas, as an appendix; with none, the whole catalogue."""
    if output is not None and output.suffix.lower() == ".pdf":
        raise click.UsageError(
            f"-o names the LaTeX file: use -o {output.with_suffix('.tex')} --pdf"
        )
    if pdf and output is None:
        raise click.UsageError("--pdf needs -o FILE.tex")

    from derivations.appendix import appendix, wrapped
    from derivations.appendix.pdf import compile_pdf, find_pdflatex
    from derivations.progress import progress_bar
    from derivations.targets import resolve

    if pdf:
        find_pdflatex()
    if output is not None:
        ensure_writable(output)
    results = []
    wanted = list(dict.fromkeys(targets or catalogue()))
    with progress_bar("deriving", len(wanted)) as advance:
        for target in wanted:
            results += resolve(target)
            advance(1)
    inputs = [file for result in results for file in result.files]
    prefix = prefix or (output.stem if output else "appendix")
    text = appendix(results, detail=detail, fragment=fragment, prefix=prefix, title=title)
    if output is None:
        click.echo(text, nl=False)
        return
    if pdf:
        ensure_writable(output.with_suffix(".pdf"), [*inputs, output])
    write_atomically(output, text, inputs)
    click.echo(f"wrote {output}")
    if pdf:
        compiled = compile_pdf(wrapped(text, title) if fragment else text)
        write_atomically(output.with_suffix(".pdf"), compiled.pdf, [*inputs, output])
        click.echo(f"wrote {output.with_suffix('.pdf')}")
