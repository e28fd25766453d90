"""The simulated site as instruments would record it."""

from tests.formats.site import HI, HT, TRUTH, angle, bearing, packed, slope, zenith

FOOT = 1200 / 3937


def rw5_loop():
    """From A over D and C to B, which gets the new name 99. The collimation is 4″ and the index error 6″."""
    lines = ["JB,NMloop,DT01-16-2024,TM04:33:09", "MO,AD0,UN2,SF1.00000000,EC0,EO0.0,AU0"]
    for name in "AB":
        east, north, height = (value / FOOT for value in TRUTH[name])
        lines.append(f"SP,PN{name},N {north:.4f},E {east:.4f},EL{height:.4f},--pillar")
    for back, station, fore in ("BAD", "ADC", "DCB"):
        lines += [f"OC,OP{station}", f"LS,HI{HI / FOOT:.4f},HR{HT / FOOT:.4f}", f"BK,OP{station},BP{back},BS,BC0.0000"]
        for code, target in (("BD", back), ("FD", fore), ("FR", fore), ("BR", back)):
            turned, tilt, two = angle(station, back, target), zenith(station, target), code[1] == "R"
            readings = f"AR{packed(turned + (180 - 4 / 3600 if two else 4 / 3600))},"
            readings += f"ZE{packed((360 - tilt if two else tilt) + 6 / 3600)},SD{slope(station, target) / FOOT:.4f}"
            lines.append(f"{code},OP{station},FP{'99' if target == 'B' == fore else target},{readings},--nail")
    return "\r\n".join(lines) + "\r\n"


def gsi_word(head, number, size=8):
    return f"{head}{round(number):+0{size + 1}d}"


def gsi(size, unit):
    def turned(index, degrees):
        steps = {
            "2": degrees / 0.9 * 1e5,
            "3": degrees * 1e5,
            "4": float(packed(degrees)) * 1e5,
            "5": degrees * 64e6 / 360,
        }
        return gsi_word(f"{index}.10{unit}", steps[unit], size)

    def lengths(first, values):
        return [gsi_word(f"{first + place}..16", value * 1e4, size) for place, value in enumerate(values)]

    blocks = [("B", lengths(81, TRUTH["B"])), ("A", [*lengths(84, TRUTH["A"]), *lengths(88, [HI])])]
    for target in "BCD":
        words = [turned(21, (bearing("A", target) + 33) % 360), turned(22, zenith("A", target))]
        blocks.append((target, [*words, *lengths(31, [slope("A", target)]), *lengths(87, [HT, HI])]))
    star = "*" if size == 16 else ""
    return "".join(f"{star}11{n:04d}+{name:0>{size}} {' '.join(words)} \r\n" for n, (name, words) in enumerate(blocks))


def sdr(narrow):
    names, numbers = (4, 10) if narrow else (16, 16)

    def record(code, points, values):
        return (
            code
            + "".join(f"{name:>{names}}" for name in points)
            + "".join(f"{v:<{numbers}.12f}"[:numbers] for v in values)
        )

    def north_first(name):
        return TRUTH[name][1], TRUTH[name][0], TRUTH[name][2]

    lines = [f"00NM{'SDR20 V03-05    ' if narrow else 'SDR33 V04-04.02 '}000001-Jan-24 10:00 111111", "10NMBRIDGE"]
    lines += ["06NM1.00000000", "13NMa note", record("08KI", "B", north_first("B"))]
    lines += [record("02TP", "A", (*north_first("A"), HI)), record("03NM", "", [HT])]
    lines.append(record("07TP", "AB", (bearing("A", "B"), 0)))
    for target in "BCD":
        turned, tilt = angle("A", "B", target), zenith("A", target)
        lines.append(record("09F1", "A" + target, (slope("A", target), tilt + 0.001, turned + 0.002)))
        lines.append(record("09F2", "A" + target, (slope("A", target), 360.001 - tilt, (turned + 179.998) % 360)))
    return "\x02\r\n" + "\r\n".join(lines) + "\r\n\x0312345\r\n"
