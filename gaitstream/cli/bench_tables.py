"""The figures of `gaitstream bench`, for people."""

import math
import sys

from gaitstream.messages import Message

_BUSY_PCT = 20
_HEADINGS = f"{'p50':>8}{'p90':>8}{'p99':>8}{'max':>8}{'n':>8}  histogram, up to p99"
_WIDTH = 14


def print_bench(result: Message) -> None:
    on = result["machine"]
    print("{processor}, {cores} cores, {system}, Python {python}, ZeroMQ {zeromq}".format(**on))
    if on["busy_pct"] > _BUSY_PCT:
        print(f"Other work took {on['busy_pct']:.0f} % of this machine, which lengthens the tails.")
    for part in filter(None, map(result.get, ("feet", "full"))):
        ours, floor = part["service"], part["floor"]
        _table(f"Packet sent to phase received: {part['layout']}, recording on", service=ours, floor=floor)
        print(f"  {'ratio':<{_WIDTH}}{part['p50_ratio']:8.2f}{part['p99_ratio']:16.2f}")
        print(
            f"  The service lost {ours['lost']} samples and took {ours['cores']:.0%} of a core. "
            f"The floor only forwards UDP to ZeroMQ: {floor['lost']} and {floor['cores']:.0%}."
        )
    if cost := result.get("engine"):
        beside = 'for a peer: pip install "gaitstream[bench]"'
        if cost["vqf_us"]:
            beside = f"{cost['push_ratio']:.2f} times vqf's update and getQuat6D ({cost['vqf_us']:.2f} us)"
        print("\nA sample of a foot in the engine")
        print(f"  {'one push':<{_WIDTH}}{cost['push_us']:8.2f} us   {beside}")
        print(f"  {'in a block':<{_WIDTH}}{cost['block_us']:8.2f} us   with no per-sample messages")
    if "start" in result or "first" in result:
        print(f"\n{'Start to ready, s':<{_WIDTH + 2}}{'feet':>7}{'full':>8}")
    if start := result.get("start"):
        floor = f"numba and ZeroMQ alone take {start['floor_s']:.2f}"
        print(f"  {'warm':<{_WIDTH}}{start['feet_s']:8.2f}{start['full_s']:8.2f}   {floor}")
    if first := result.get("first"):
        print(f"  {'first ever':<{_WIDTH}}{first['feet_s']:8.1f}{first['full_s']:8.1f}")


def print_live(result: Message) -> None:
    from gaitstream.bench.live import STAGES

    print(
        f"Watched for {result['seconds']:g} s: {result['lost']} messages lost, {result['late']} phases late."
    )
    _table("Where the time goes", **result["stages"])
    print("\n" + "\n".join(f"  {name:<{_WIDTH}}{meaning}" for name, meaning in STAGES.items()))
    if result["events"]:
        _table("Detection delay: from an event's own time to this subscriber", **result["events"])
    else:
        print("\nThere was no event, so nobody walked.")
    if compared := result["reference"]:
        _table("True delay: from the reference's contact to this subscriber", **_each(compared, "delay"))
        _table("Timing error: the event's time minus the reference's", **_each(compared, "error"))
        print(f"\n  {'':<{_WIDTH}}{'matched':>8}{'missed':>8}{'false':>8}")
        for name, each in compared.items():
            print(f"  {name:<{_WIDTH}}{each['matched']:8}{each['missed']:8}{each['false']:8}")
        print(
            "\nNot seen: the reference's own delay, which adds to the true delay. The sensor's own delay "
            "(filter, sampling\nand radio) is within the true delay and the timing error, "
            "and in no other figure."
        )
    else:
        print(
            "\nNot seen: the sensor's own delay (filter, sampling and radio), which adds to every figure. "
            "For the true delay,\nadd a foot switch or force plate as left_reference or right_reference."
        )


def _each(compared: Message, field: str) -> Message:
    return {name: each[field] for name, each in compared.items()}


def _table(title: str, /, **rows: Message | None) -> None:
    print(f"\n{title}\n  {'ms':<{_WIDTH}}{_HEADINGS}")
    for name, times in rows.items():
        print(f"  {name:<{_WIDTH}}{_row(times) if times else '-':>8}")


def _row(times: Message) -> str:
    figures = "".join(f"{_ms(times[f'{name}_ms']):>8}" for name in ("p50", "p90", "p99", "max"))
    edges, counts = times["histogram"]["edges_ms"], times["histogram"]["counts"]
    bars = " ▁▂▃▄▅▆▇█" if "utf" in (sys.stdout.encoding or "").lower() else " .:-=+*#@"
    drawn = "".join(bars[math.ceil(count / max(counts) * (len(bars) - 1))] for count in counts)
    return f"{figures}{times['n']:8}  {_ms(edges[0])} |{drawn}| {_ms(edges[-1])}"


def _ms(value: float) -> str:
    return f"{value:.3f}" if abs(value) < 10 else f"{value:.1f}"
