"""Means over the contest's runs, and their table."""

from collections.abc import Callable
from statistics import fmean

from entrants import ENTRANTS

Standings = dict[str, dict[str, dict[str, float]]]  # by link, system and score
_SCORES = "psnr", "p5", "stale"


def standings_of(rows: list[dict]) -> Standings:
    """On each link, only the clips and seeds that all systems have run there count."""
    systems = [name for name in ENTRANTS if any(row["system"] == name for row in rows)]
    standings: Standings = {}
    for link in dict.fromkeys(row["link"] for row in rows):
        runs = {(r["system"], r["clip"], r["seed"]): r for r in rows if r["link"] == link}
        rounds = {key[1:] for key in runs if all((name, *key[1:]) in runs for name in systems)}
        if rounds:
            standings[link] = {
                name: _means([runs[name, *each] for each in rounds]) | {"runs": len(rounds)}
                for name in systems
            }
    return standings


def print_table(standings: Standings) -> None:
    systems = [*next(iter(standings.values()))]
    overall = {name: _means([link[name] for link in standings.values()]) for name in systems}
    print("PSNR in dB / its fifth percentile / stale time. Bold is the best of its row.\n")
    print("| link | runs |", " | ".join(ENTRANTS[name].title for name in systems), "|")
    print("|---" * (len(systems) + 2) + "|")
    for link, scores in [*standings.items(), ("mean", overall)]:
        cells = (_cell(own, [*scores.values()]) for own in scores.values())
        print(f"| {link} | {scores[systems[0]].get('runs', '')} |", " | ".join(cells), "|")


def _means(rows: list[dict]) -> dict[str, float]:
    return {score: fmean(row[score] for row in rows) for score in _SCORES}


def _cell(own: dict[str, float], rivals: list[dict[str, float]]) -> str:
    def written(score: str, factor: int, best_of: Callable) -> str:
        values = own[score], best_of(rival[score] for rival in rivals)
        text, best = (f"{factor * value:.1f}" for value in values)
        return f"**{text}**" if text == best else text

    return f"{written('psnr', 1, max)} / {written('p5', 1, max)} / {written('stale', 100, min)} %"
