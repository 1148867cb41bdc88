"""Feed damaged files to the parsers that we wrote, and report any traceback, hang or runaway memory.

    python -m tests.fuzz [--cases N] [--seed N] [PARSER ...]

A case is a sound file after a few random edits. It must be read, or be refused with an InputError.
"""

import argparse
import datetime
import io
import random
import re
import resource
import signal
import sys
import tempfile
import traceback
import zipfile
from collections import Counter
from functools import cache
from pathlib import Path

import xlsxwriter

import microsim
from microsim.calibration.jobs import gather
from microsim.errors import InputError, held_caveats
from microsim.files.toml import parse_value, read_toml

HANG_SECONDS = 20  # of processor time, where a case takes milliseconds
RUNAWAY_BYTES = 500_000_000  # added to the process's peak by one case

PIECES = [
    *(bytes([byte]) for byte in b"\0\r\n\t\x1a \"',;|.%-+/\\#=[]{}<>&_:09eE\xff\xc3"),
    *(text.encode() for text in ("–", "\u00a0", "\ufeff", "“", "٣", "²", "१", "İ", "\u093f", "\u202e")),
    *b"nan inf 1e999 1e-999 -0 .. 2014-15 9999 0000 15-49 50+ 49-15 all tfr women method_mix year value".split(),
    *b'_xD800_ _x0000_ XFD1048576 ZZZ9 <f/> t="s" t="e" s="9" """ \'\'\' [[ \\u \\UFFFFFFFF true'.split(),
    b"9" * 30,
    b"9" * 5000,
]
TABLES = [
    "Figures\npopulation,year,indicator,group,value,tolerance,source\nChad,2014-15,tfr,all,6.4,0.1,DHS\n"
    'Chad,2019,cpr,in_union,"8,1%",,MICS\nChad,2019,women,15-49,3000,,\nMali,2018,asfr,20-24,260,,\nSource: none\n',
    "indicator;group;2000 [YR2000];2010-2015\ntfr;;5,1;..\ncpr;;30;40\nmethod_mix;pill;10;50\nmethod_mix;iud;15;50\n"
    "method_mix;condom;5;\nwomen;15-29;600;700\nwomen;30-49;400;500\nwomen;15-49;2000;\nmmr;;600;400\n",
    "indicator,value\nequation_y_r,20\nequation_i_b,2.5\nequation_i_a,1.25\nequation_u,0.5\nequation_e,0.9\n"
    "equation_p,0.5\nequation_itfr,2\nunsafe_abortion_pct,76\n",
    "Country Name,Series Code,1990,1991\nChad,SP.DYN.TFRT.IN,7.2,7.3\nChad,SP.DYN.CONU.ZS,..,0.9\nChad,X,1,2\n",
    "year\ttfr\tcpr\tabortion_rate\n2009\t4.9\t24\t\n2014\t4.5\t28\t31\n",
]
SCENARIO = '''base = "textbook"  # a comment
title = """Two "lines"
of text"""
women = 2_000
years = [2020, 2030]
biology.fecundability = { "15-29" = 0.2, "30-49" = 1e-1 }
[methods.pill]
failure = [0.05, 0.04]
[[policy]]
name = 'more'
scale = { "contraception.adoption" = { 2022 = 1.5, 2025 = 2 } }
'''


def edited(content, rng):
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice((0, 0, 1, 1, 2, 4, 30))
        other = rng.randrange(len(content) + 1)
        new = rng.choice((b"", rng.choice(PIECES), rng.choice(PIECES), content[other : other + 25]))
        new *= 1 if rng.random() < 0.95 else min(20_000, 200_000 // (len(new) + 1))
        content = content[:start] + new + (content[end:] if rng.random() < 0.97 else b"")
    return content


def saved(text, rng):
    return edited(text.encode(rng.choice(("utf-8",) * 8 + ("utf-8-sig", "utf-16"))), rng)


def table(path, rng):
    """Half of the cases keep the table's shape, so that they reach the checks on its figures."""
    text = rng.choice(TABLES)
    cells = re.split(rb"([,;\t\n])", text.encode())
    for _ in range(rng.choice((1, 2))):
        cells[2 * rng.randrange(len(cells) // 2)] = rng.choice(rng.choice((PIECES, cells[::2], [b"", b"0"])))
    path.write_bytes(b"".join(cells) if rng.random() < 0.5 else saved(text, rng))
    gather(path)


@cache
def workbook_parts():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2020, 1, 1)})
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["indicator", "group", 2010, 2015])
        sheet.merge_range("B2:B3", "in_union\r")
        sheet.write_column("A2", ["cpr", "mcpr", "tfr"])
        sheet.write_row("C2", [0.45, 0.5], book.add_format({"num_format": "0.0%"}))
        sheet.write_formula("C3", "=20+20", None, 40)
        sheet.write("D4", 4.1)
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name.startswith("xl/")}


def workbook(path, rng):
    """Most edits are made between quotes or tags, since broken XML would stop at the first step."""
    parts, stream = dict(workbook_parts()), io.BytesIO()
    name = rng.choice([name for name in parts if "theme" not in name] + ["xl/worksheets/sheet1.xml"] * 4)
    mark = rng.choice((b'"', b">"))
    pieces = parts[name].split(mark)
    place = rng.randrange(len(pieces) // 3, len(pieces))
    text, tag, rest = pieces[place].partition(b"<")
    pieces[place] = edited(text, rng) + tag + rest
    parts[name] = mark.join(pieces)
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    path.write_bytes(stream.getvalue() if rng.random() < 0.8 else edited(stream.getvalue(), rng))
    gather(path)


def calendar(path, rng):
    """A survey in CSV, with edits to one woman's calendar, to all calendars or to the whole file."""
    sound = (
        b"     " + b"111100BPPPPPPPP3333330TPP9999".ljust(75, b"0"),
        b" " * 20 + b"1        2",
        b"6",
        b"75",
    )
    column, common = rng.randrange(len(sound)), rng.random() < 0.4
    damaged = [edited(cell, rng)[:2000] if index == column else cell for index, cell in enumerate(sound)]
    rows = [b"v005,v021,v008,v011,vcal_1,vcal_2,v018,v019"]
    for woman in range(12):
        cells = damaged if common or woman == 3 else sound
        rows.append(b'1000000,%d,1400,"1,0%02d","%b","%b",%b,%b' % (woman % 3 + 1, 8 * woman, *cells))
    content = b"\n".join(rows)
    path.write_bytes(content if rng.random() < 0.7 else edited(content, rng))
    microsim.indicators(path, indicators=["discontinuation_12m", "failure_12m_net"], groups=["all"])


def toml(path, rng):
    if rng.random() < 0.3:
        parse_value(
            edited(rng.choice(SCENARIO.splitlines()).partition("=")[2].encode(), rng).decode(errors="ignore")
        )
        return
    path.write_bytes(saved(SCENARIO, rng))
    read_toml(path)


PARSERS = {parser.__name__: parser for parser in (table, workbook, calendar, toml)}


class Hang(BaseException):
    """No parser's `except` may swallow this."""


def _stop(*_):
    raise Hang


def _peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def fuzz(parser, cases, seed, folder):
    """Counts of the cases read and refused, and a description of each fault. A faulty file stays in `folder`."""
    outcomes, faults = Counter(), []
    usual = signal.signal(signal.SIGPROF, _stop)
    for case in range(cases):
        path, peak = folder / f"{parser.__name__}-{case}.txt", _peak_bytes()
        signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
        try:
            with held_caveats():
                parser(path, random.Random(f"{seed} {case}"))
            outcome = "read"
        except InputError:
            outcome = "refused"
        except KeyboardInterrupt:
            raise
        except BaseException:  # a panic in polars is no Exception
            outcome = "fault"
            faults.append(f"{path}: {traceback.format_exc(limit=-2)[-700:]}")
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        if _peak_bytes() - peak > RUNAWAY_BYTES:
            faults.append(f"{path}: memory grew by {_peak_bytes() - peak:,} bytes")
        elif outcome != "fault":
            path.unlink(missing_ok=True)
        outcomes[outcome] += 1
    signal.signal(signal.SIGPROF, usual)
    return outcomes, faults


def main():
    options = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    options.add_argument(
        "parsers", nargs="*", metavar="PARSER", help=f"of {', '.join(PARSERS)}; by default all"
    )
    options.add_argument("--cases", type=int, default=5000, help="for each parser")
    options.add_argument("--seed", type=int, default=1)
    chosen, folder, found = options.parse_args(), Path(tempfile.mkdtemp()), []
    for name in chosen.parsers or PARSERS:
        outcomes, faults = fuzz(PARSERS[name], chosen.cases, chosen.seed, folder)
        print(name, dict(outcomes), *faults[:10], sep="\n", flush=True)
        found += faults
    if found:
        sys.exit(1)
    folder.rmdir()


if __name__ == "__main__":
    main()
