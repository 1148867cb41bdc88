"""A sweep as the terminal shows it."""

from microsim.report.sweeps import sweep_tables
from microsim.report.terminal import Format, print_frame, print_tables, print_text
from microsim.sweeps import Sweep


def print_sweep(sweep: Sweep, format: Format) -> None:
    if format != Format.TABLE:
        print_frame(sweep.table, format)
        return
    print_text(f"{sweep.scenario.title}: {sweep_tables.extent(sweep)}")
    for arm, responses in sweep_tables.by_arm(sweep).items():
        if sweep.scenario.policies:
            print()
            print_text(f"== {sweep_tables.arm_title(arm)} ==")
        print_tables([*sweep_tables.point_table(sweep, responses), *sweep_tables.ranking_table(sweep, arm)])
    print()
    for note in sweep_tables.notes(sweep):
        print_text(note)
