"""The words that may stand in a timestamp. All are looked up as `fold` leaves them."""

# ruff: noqa: RUF001

import re
from collections.abc import Iterable

from districting.sources.tables.names import fold

_MONTHS = (
    "january janeiro enero janvier januar jänner gennaio januari gener ianuarie",
    "february fevereiro febrero février februar febbraio februari febrer februarie",
    "march março marzo mars märz maerz maart marts maret martie március mrz mrt mac",
    "april abril avril aprile aprilie április",
    "may maio mayo mai maggio mei maj maig május mayıs",
    "june junho junio juin juni giugno juny iunie június",
    "july julho julio juillet juli luglio juliol iulie július julai",
    "august agosto août augustus augusti agost augusztus agustus ogos agt ags",
    "september setembro septiembre setiembre septembre settembre setembre septembrie szeptember",
    "october outubro octubre octobre oktober ottobre octombrie",
    "november novembro noviembre novembre noiembrie",
    "december dezembro diciembre décembre dezember dicembre desember desembre decembrie disember",
)
# Polish, Czech, Finnish, Turkish, Russian, Ukrainian and Greek. Their abbreviations yield to those above.
_MORE_MONTHS = (
    "styczeń stycznia leden ledna tammikuuta ocak январь января січень січня ιανουαρίου",
    "luty lutego února helmikuuta şubat февраль февраля лютий лютого φεβρουαρίου",
    "marzec marca březen března maaliskuuta mart марта березень березня μαρτίου",
    "kwiecień kwietnia duben dubna huhtikuuta nisan апрель апреля квітень квітня απριλίου",
    "maja květen května toukokuuta mayis май мая травень травня μαΐου",
    "czerwiec czerwca června cvn kesäkuuta haziran июнь июня червень червня ιουνίου",
    "lipiec lipca července cvc heinäkuuta temmuz июль июля липень липня ιουλίου",
    "sierpień sierpnia srpen srpna elokuuta ağustos августа серпень серпня αυγούστου",
    "wrzesień września září syyskuuta eylül сентябрь сентября вересень вересня σεπτεμβρίου",
    "października říjen října lokakuuta ekim октябрь октября жовтень жовтня οκτωβρίου",
    "listopada listopadu marraskuuta kasım kasim ноябрь ноября листопада νοεμβρίου",
    "grudzień grudnia prosinec prosince joulukuuta aralık aralik декабрь декабря грудень грудня δεκεμβρίου",
)
_WEEKDAYS = (
    "monday segunda lunes lundi montag lunedì maandag måndag mandag dilluns luni hétfő senin poniedziałek pondělí "
    "maanantaina pazartesi понедельник понеділок δευτέρα пн 月曜日 月 星期一 周一 월요일 월",
    "tuesday terça martes mardi dienstag martedì dinsdag tisdag tirsdag dimarts marți kedd selasa wtorek úterý "
    "tiistaina salı вторник вівторок τρίτη 火曜日 火 星期二 周二 화요일 화",
    "wednesday quarta miércoles mercredi mittwoch mercoledì woensdag onsdag dimecres miercuri szerda rabu środa "
    "středa keskiviikkona çarşamba среда середа τετάρτη 水曜日 水 星期三 周三 수요일 수",
    "thursday quinta jueves jeudi donnerstag giovedì donderdag torsdag dijous joi csütörtök kamis czwartek čtvrtek "
    "torstaina perşembe четверг πέμπτη чт 木曜日 木 星期四 周四 목요일 목",
    "friday sexta viernes vendredi freitag venerdì vrijdag fredag divendres vineri péntek jumat piątek pátek "
    "perjantaina cuma пятница παρασκευή пт 金曜日 金 星期五 周五 금요일 금",
    "saturday sábado samedi samstag sabato zaterdag lördag lørdag dissabte sâmbătă szombat sabtu sobota "
    "lauantaina cumartesi суббота субота σάββατο сб 土曜日 土 星期六 周六 토요일 토",
    "sunday domingo dimanche sonntag domenica zondag söndag søndag diumenge duminică vasárnap minggu niedziela neděle "
    "sunnuntaina pazar воскресенье неділя κυριακή вс 日曜日 日 星期日 周日 일요일 일",
)


def _abbreviated(groups: Iterable[str], *, shortest: int, first: int) -> dict[str, set[int]]:
    """What each name, and each beginning of one, could stand for."""
    meanings: dict[str, set[int]] = {}
    for number, names in enumerate(groups, start=first):
        for name in fold(names).split():
            for length in range(min(shortest, len(name)), len(name) + 1):
                meanings.setdefault(name[:length], set()).add(number)
    return meanings


def _any_of(words: str) -> str:
    return "|".join(map(re.escape, sorted(fold(words).split(), key=len, reverse=True)))


MONTHS = {
    word: min(numbers)
    for groups in (_MORE_MONTHS, _MONTHS)
    for word, numbers in _abbreviated(groups, shortest=3, first=1).items()
    if len(numbers) == 1
} | {"cerven": 6}  # Czech June, which also begins July
WEEKDAYS = _abbreviated(_WEEKDAYS, shortest=2, first=0)  # Monday is 0

# Words that join the parts and say nothing themselves: "5 de marzo de 2024 a las 13:30".
DATE_FILLERS = frozenset(fold("de del d of the on le den feira г года р року r").split())
BEFORE_CLOCK = r"a las?|a les|alle ore|" + _any_of(
    "t at um à às alle ore om kl klo o v la pada pukul godz saat в о στις"
)
AFTER_CLOCK = _any_of("h hs hr hrs hours horas heures uhr uur ч น")

AM_BEFORE = r"a\.? ?m\.?|" + _any_of("午前 上午 凌晨 清晨 早上 오전 öö de.")
PM_BEFORE = r"p\.? ?m\.?|" + _any_of("午後 下午 中午 傍晚 晚上 오후 ös du.")
AM = rf"{AM_BEFORE}|π\.?μ\.?|" + _any_of("a ص sa pg vm. vorm. p.d. पूर्वाह्न")
PM = rf"{PM_BEFORE}|μ\.?μ\.?|" + _any_of("p م ch ptg nm. nachm. m.d. अपराह्न")

UTC = "utc|gmt|ut|z"
ZONES = (
    r"(?:eastern|central|mountain|pacific|atlantic|alaskan?|hawaiian)(?: standard| daylight)? time|"
    r"(?:africa|america|asia|atlantic|australia|canada|europe|indian|pacific|us)(?:/[a-z_]+){1,2}|"
) + _any_of(
    "est edt et cst cdt ct mst mdt mt pst pdt pt akst akdt hst hdt ast adt nst ndt bst ist wet west cet cest mez mesz "
    "eet eest msk trt brt brst art clt clst cot pet vet sast wat cat eat pkt ict wib wita wit sgt myt pht hkt jst kst "
    "awst acst acdt aest aedt nzst nzdt"
)
