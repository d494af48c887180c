"""Guessing a code page from a few names.

With so little text, general detectors are often wrong and do not say so. Here a small model of each
script prices the text in bits, and the cheapest wins if it is clearly ahead.
"""

from __future__ import annotations

import math
import re
from itertools import islice, pairwise
from typing import NamedTuple

_WORDS = 300  # that are looked at
_LEAD = 7  # bits by which the winner must be ahead
_STRANGE = 20  # bits for a character that the script does not have
_SIGNS = "\xa0°ºª±²³µ·«»£€§™•¼½¾‰©®´×–—‘’“”„…№\u3000、。・（）－，：／〜～"


class _Script(NamedTuple):
    common: str  # an alphabet from its most frequent letter, or the characters of many place names
    # For thousands of characters: a standard that puts the usual ones in one range of codes.
    usual: tuple[str, bytes, bytes] | None = None


_CYRILLIC = _Script("оаеинрсклвтмдупяьгбзчыйхжшіцюэфщёъїєјўњљћґђџ")
_JAPANESE = _Script(
    "市区町村県都府郡駅東西南北中央大小上下山川田野原島本京阪新宿橋崎谷井沢浜松木高福岡宮城長"
    "名古屋横神戸千葉前台港丁目番号局所店社支第基地点",
    ("euc_jp", b"\xb0\xa1", b"\xcf\xd3"),
)
_CHINESE = (
    "市省区县镇乡村路街道站东西南北中大上山江河湖海州城京安新阳宁平台广津门口心园场号楼基机房"
    "点點區縣鎮鄉東陽寧臺廣門園場號樓機高雄桃竹林深圳成都武汉庆川"
)
_LATIN = ("cp1252", "cp1250")
_SCRIPTS = {
    "cp1252": _Script("éüäöáóíèñãçåøàúðêôßâæõëîòìùûïœþýÿšž"),
    "cp1250": _Script("áíéóěłýčřšžöőüśąęńżůăúşţćťňľźűâîđäôď"),
    "cp1251": _CYRILLIC,
    "koi8-r": _CYRILLIC,
    "cp866": _CYRILLIC,
    "cp1253": _Script("αοιενρτσκλςμάίπηυόέγδήωύθχβφώξζψϊΐϋ"),
    "cp1255": _Script("יוהלארתבמנשקדעסםחפןכגטצזףךץ"),
    "cp1256": _Script("اليمونرةبتدسعكهقحفجشأصطخزىإغضثذئءظآؤپچژگک"),
    "cp874": _Script("านรอกเงมัยลวี่ด้ทสบิตะปคหุแพชขูจืไโใำ์็ศึถธซภณผญษฎฐฉฟฝฮ"),
    "gb18030": _Script(_CHINESE, ("gb2312", b"\xb0\xa1", b"\xd7\xf9")),
    "cp950": _Script(_CHINESE, ("big5", b"\xa4\x40", b"\xc6\x7e")),
    "cp932": _JAPANESE,
    "euc-jp": _JAPANESE,
    "cp949": _Script(
        "시구군동읍면리로길역도서울부산대전광주인천경기강원남북중성청제수안양포신정"
        "아이스라나트르니카바사마지자화평천고해송영학교점국공창진장문",
        ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
    ),
}


def guess_code_page(data: bytes) -> str | None:
    """None if no script fits, or two fit alike."""
    # No code page has a byte below "0" inside a character, so it is safe to cut there.
    start = re.search(rb"[\x80-\xff]", data)
    first = data.rfind(b"\n", 0, start.start()) + 1 if start else 0
    words = dict.fromkeys(re.findall(rb"[0-\xff]+", data[first : first + (4 << 20)]))
    foreign = list(islice((word for word in words if not word.isascii()), _WORDS))
    texts = {
        page: " ".join(word[:200].decode(page, "replace") for word in foreign) for page in _SCRIPTS
    }
    bits = {page: _bits(text, page) for page, text in texts.items()}
    bits["cp1252"] -= 2 * _LEAD  # by far the most common
    best = min(bits, key=bits.__getitem__)
    western = texts["cp1252"]
    if best in _LATIN and "\ufffd" not in western and _strangeness(western, "cp1252") < 0.05:
        best = "cp1252"  # the two differ in a few accents, too little to overturn what fits
    rivals = [p for p in bits if texts[p] != texts[best] and not {p, best} <= set(_LATIN)]
    is_ahead = all(bits[page] >= bits[best] + _LEAD for page in rivals)
    return best if is_ahead and _strangeness(texts[best], best) <= 0.25 else None


def _strangeness(text: str, page: str) -> float:
    """The share of characters beyond ASCII that the script does not have."""
    prices = [_price(character, _SCRIPTS[page]) for character in text if not character.isascii()]
    return prices.count(_STRANGE) / max(len(prices), 1)


def _bits(text: str, page: str) -> float:
    script, is_latin = _SCRIPTS[page], page in _LATIN
    prices = {character: _price(character, script) for character in set(text)}
    bits = sum(map(prices.__getitem__, text))
    if is_latin:
        bits += 6 * len(re.findall(r"(?=[^\0-\x7f]{3})", text))
    for before, letter in pairwise(text):
        if before.isalpha() and letter.isalpha() and not (before + letter).isascii():
            if letter.isupper():
                bits += 8 if before.islower() else 0.5
            # Accents stand among ASCII letters, and other scripts keep to themselves.
            if (before.isascii() or letter.isascii()) != is_latin:
                bits += 3 if is_latin else 6
    return bits


def _price(character: str, script: _Script) -> float:
    if character.isascii():
        return 4.5 if character.isalnum() else 9
    if character in _SIGNS or "０" <= character <= "ｚ":
        return 9
    rank = max(script.common.find(character), script.common.find(character.lower()))
    if script.usual is None:
        letters = len(script.common)
        return _STRANGE if rank < 0 else math.log2(letters / 4) + 6 * rank / letters
    if rank >= 0 or (script is _JAPANESE and ("ぁ" <= character <= "ー")):
        return 7.5
    if script is _JAPANESE and "ｦ" <= character <= "ﾟ":  # half-width, in one byte
        return 8
    standard, first, last = script.usual
    code = character.encode(standard, "ignore")
    return 12.5 if first <= code <= last else 17 if code > last else _STRANGE
