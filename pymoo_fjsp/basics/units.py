"""Units of time, and the words for them."""

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_UNIT_WORDS = {
    "s": "s sec secs second seconds sek sekunde sekunden 秒 초",
    "min": "min mins minute minutes minuten 分 分钟 minutos minuti 분 мин dk dakika menit",
    "h": "h hr hrs hour hours std stunde stunden 时 小时 heure heures hora horas saat jam",
    "d": "d day days tag tage 天 日",
}
_UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}


def unit_named(word: str) -> str | None:
    return _UNIT_OF.get(word.casefold().strip(" ."))
