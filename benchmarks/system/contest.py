"""mendcast beside x264 over RTP, x264 over SRT and aiortc, live, through `mendcast netem`.

Needs GStreamer with its x264, libav and SRT plugins. Takes about half an hour.
"""

import argparse
import json
import shutil
import sys
from pathlib import Path

import chart
from entrants import ENTRANTS, Bout, settings_to_try
from links import LATENCY, LINKS
from reel import bundled, looped
from stage import judge, perform

UNSCORED_SECONDS = 4


def best_of(rows: list[dict]) -> dict[str, dict[str, dict]]:
    ranked = {(row["link"], row["system"]): row for row in sorted(rows, key=lambda r: r["psnr"])}
    return {
        link.name: {
            name: ranked[link.name, name] for name in ENTRANTS if (link.name, name) in ranked
        }
        for link in LINKS
        if any(row["link"] == link.name for row in rows)
    }


def print_table(best: dict[str, dict[str, dict]]) -> None:
    print(
        "| link | system | PSNR, dB | worst 5 %, dB | frozen | best settings |",
        "|---" * 6 + "|",
        sep="\n",
    )
    for link, rows in best.items():
        for name, row in rows.items():
            settings = ", ".join(f"{key} {value}" for key, value in row["settings"].items())
            scores = f"{row['psnr']:.1f} | {row['p5']:.1f} | {100 * row['frozen']:.1f} %"
            print(f"| {link} | {name} | {scores} | {settings} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clip", default=bundled("bigbuckbunny"))
    parser.add_argument("--seconds", type=float, default=24)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--links", nargs="*", default=[link.name for link in LINKS])
    parser.add_argument("--systems", nargs="*", default=[*ENTRANTS], choices=[*ENTRANTS])
    parser.add_argument("--log", type=Path, help="JSON lines of every run, to resume from")
    parser.add_argument("--chart", type=Path, help="where to draw the results, as SVG or PNG")
    options = parser.parse_args()
    if not shutil.which("gst-launch-1.0"):
        raise SystemExit("install GStreamer, with its good, bad, ugly and libav plugins")
    clip, log = looped(options.clip, options.seconds), options.log
    rows = [*map(json.loads, log.read_text().splitlines())] if log and log.exists() else []
    for link in (link for link in LINKS if link.name in options.links):
        for name in options.systems:
            for settings in settings_to_try(name, link):
                run = {"link": link.name, "system": name, "settings": settings}
                if any(run.items() <= row.items() for row in rows):
                    continue
                entry = ENTRANTS[name](Bout(link, clip.format, options.seed), **settings)
                scores = judge(perform(entry, clip), clip, LATENCY, UNSCORED_SECONDS)
                rows.append(run | scores)
                print(json.dumps(rows[-1]), file=sys.stderr, flush=True)
                if log:
                    log.write_text("".join(json.dumps(row) + "\n" for row in rows))
    print_table(best_of(rows))
    if options.chart:
        chart.draw(best_of(rows), options.chart)


if __name__ == "__main__":
    main()
