"""Follow each option that each refusal offers. It must lead to a reading, perhaps by more questions.

test_reading_advice.py checks that the true choice also gives the right total.
"""

import io
import re
import zipfile

import pandas as pd
import pytest

import sihc
from sihc_ext.cli import READING, chosen, parser
from surveillance import DAYS, hospitals, noisy, pathogens, rolling, split_week_53, stacked, weekly

OFFER = re.compile(r'(leave out )?(--[a-z-]+)(?: ("[^"]+"|[^\s(]+))?', re.IGNORECASE)
SPELLED_OUT = re.compile(
    r"[\d-]+|[,.]|daily|cumulative|rows|estimated|sum|last|iso|mmwr|none|zero|unknown"
    r"|(day|month)-first|\w+, \w+"
)
KNOWN = {"--start": "2021-03-01", "--year": "2020", "--encoding": "cp1252", "--end": "2021-03-12"}
MOST_QUESTIONS = 6
NEW, FEW = noisy(55, len(DAYS)), noisy(9, len(DAYS))


def daily(**columns):
    return pd.DataFrame({"date": DAYS} | columns)


def workbook(*names):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for name in names:
            daily(new_cases=NEW).to_excel(book, sheet_name=name, index=False)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


SMALL = "date,new_cases|@1,4|@2,6|@3,5"
MEASURES = stacked(["metric"], {"admissions": 50, "deaths": 9})
CASES = {
    # A file, and the flags of the first attempt.
    "sheets": (workbook("north", "south"),),
    "tables in a zip": (zipped({"a.csv": daily(new=NEW).to_csv(), "b.xlsx": workbook("c")}),),
    "another encoding": (daily(Fälle=NEW).to_csv().encode("cp1252"), "--encoding=utf-8"),
    "a stray control": (daily(new_cases=NEW, note="\x01\x02\x03"),),
    "order of dates": ("date,new_cases|01/03/2020,1|02/03/2020,2",),
    "order, and no year": ("date,new_cases|01/03,1|02/03,2",),
    "February 29": ("date,new_cases|28 Feb,4|29 Feb,6", "--year=2021"),
    "week numbers": ("week,new_cases|9,4|10,6",),
    "the other numbering": (split_week_53().drop(8), "--week-numbering=iso"),
    "two columns of dates": ("onset,report,new_cases|@1,@2,1|@2,@3,2",),
    "unheaded weeks": ("period,new_cases|202109,4|202110,6",),
    "day numbers": ("day,new_cases|1,4|2,6",),
    "days or counts": ("step,new_cases|1,4|2,6|4,5",),
    "a stray first date": ("date,new_cases|2001-03-01,1|@1,4|@2,6|@3,5",),
    "a stray last date": (f"{SMALL}|2031-03-01,1",),
    "days as weeks": (SMALL, "--dated-by=week-start"),
    "one version": (SMALL, "--as-of=2021-03-12"),
    "only dates": ("onset|@1|@1|@2",),
    "case numbers": ("case,date|1,@1|2,@1|3,@1|4,@2|5,@3|6,@3",),
    "rows of a wide table": ("state,@1,@2,@3|A,4,6,9", "--counts=rows"),
    "rows and a column": (SMALL, "--counts=rows --cases-column=new_cases"),
    "duplicates": (f"{SMALL}|@3,7",),
    "duplicates, in a named column": (f"{SMALL}|@3,7", "--cases-column=new_cases"),
    "duplicates, wide": ("state,@1,@2,@3|A,4,6,9|A,5,8,9",),
    "duplicate versions": ("date,as_of,new_cases|@1,@2,4|@1,@3,5|@1,@3,6",),
    "a triangle": ("date,delay,count|@1,0,4|@1,1,5|@2,0,6|@2,1,7",),
    "regions": ("date,state,new_cases|@1,A,1|@2,A,2|@1,B,1",),
    "a name twice": ("date,county,state,new|@1,A,A,1|@1,B,A,1", "--region=A"),
    "namesakes": ("date,county,state,new|@1,O,A,1|@1,O,B,1|@1,P,A,1|@1,Q,B,1", "--region=O"),
    "columns of places": (daily(Ash=NEW, Elm=FEW),),
    "places as totals and new": (daily(a=NEW.cumsum(), b=NEW, c=FEW.cumsum(), d=FEW),),
    "a place's initials": (daily(EL_CASES=NEW, OK_CASES=FEW), "--region=Ashford"),
    "columns of cases": (daily(cases=NEW, confirmed=FEW),),
    "no cases": (hospitals(),),
    "no counts": ("date,case_id,age|@1,1,40|@2,2,61",),
    "recoveries": (daily(recovered=NEW),),
    "incidence": (daily(incidence=NEW),),
    "a rolling heading": (rolling("rolling_cases", NEW),),
    "columns of admissions": (hospitals(), "--signal=admissions"),
    "occupancy": (hospitals(), "--cases-column=totalconfc19hosppats"),
    "measures": (MEASURES,),
    "measures, in two columns": (MEASURES.assign(final=MEASURES["value"] + 1),),
    "measures, wide": ("state,in @1,out @1,in @2,out @2|A,4,1,6,2",),
    "diseases": (pathogens(),),
    "a mistaken value": (pathogens(), "--where=pathogen=Mumps"),
    "statuses": (stacked(["status"], {"final": 50, "provisional": 45}),),
    "other labels": (stacked(["source"], {"ministry": 50, "newspaper": 55}),),
    "thousands": ("date,new_cases|@1,1.234|@2,2.345",),
    "fractions": (daily(cases=NEW + 0.5, people=FEW),),
    "daily or cumulative": ("date,cases|@1,5|@2,9|@3,4|@4,8|@5,6",),
    "a total that falls": (daily(cumulative_cases=NEW),),
    "weekly on every day": (rolling("weekly_cases", NEW),),
    "deaths that are not there": (weekly(new_cases=9), "--deaths-column=lost"),
    "columns with gaps": ("date,new a,new b|@1,4,1|@2,6,2|@3,5,", "--cases-column=new_a --cases-column=new_b"),
}  # fmt: skip


def content_of(source):
    if isinstance(source, pd.DataFrame):
        return source.to_csv(index=False).encode()
    if isinstance(source, str):
        return source.replace("|", "\n").replace("@", "2021-03-1").encode()
    return source


def refusal(path, flags):
    try:
        sihc.read_cases(path, **chosen(parser().parse_args(["read", str(path), *flags]), READING))
    except sihc.InputError as error:
        return str(error)
    return None


def without(flags, *names):
    return [flag for flag in flags if flag.partition("=")[0] not in names]


def choices(flag, value, message, flags):
    """The values that the message offers for an option: one that it spells out, or those it lists."""
    if SPELLED_OUT.fullmatch(value):
        return [value]
    if flag in KNOWN:
        return [KNOWN[flag]]
    listed = list(dict.fromkeys(re.findall(r"(?<!\w)'([^']+)'", message)))
    if flag == "--where":  # The message first names the column, and perhaps a wrong value.
        column = value.partition("=")[0] if "=" in value else listed[1]
        return [f"{column}={x}" for x in listed[listed.index(column) + 1 :]]
    given = [one.partition("=")[2] for one in flags]
    given += re.findall(r"(?:The column|Row \d+ has) '([^']+)'", message)
    return [x for x in listed if x not in given]


def offers(message, flags):
    """Each way on, as the flags of the next attempt."""
    found = OFFER.findall(message)
    dropped = [flag for leave_out, flag, _ in found if leave_out]
    if len(dropped) == len(found):
        return [without(flags, *dropped)] if dropped else []
    if "has only one" in message:  # Its --end is to be used instead.
        found, dropped = found[1:], ["--as-of"]
    ways = []
    for _, flag, value in (one for one in found if not one[0]):
        value = value.strip('"') if len(value) == 1 else value.strip('".,')
        values = choices(flag, value, message, flags)
        assert values, f"{flag} is offered, but with nothing to give it: {message}"
        kept = without(flags, flag, *dropped * (value == "rows" or flag == "--end"))
        earlier = [
            x for x in flags if flag == "--where" and "No row" not in message and x not in kept
        ]
        ways += [[*kept, *earlier, f"{flag}={x}"] for x in values]
    return ways


def follow(path, flags, heard=()):
    if (message := refusal(path, flags)) is None:
        return
    assert message not in heard and len(heard) < MOST_QUESTIONS, f"{flags} circles: {message}"
    ways = offers(message, flags)
    assert ways, f"{flags} is a dead end: {message}"
    for way in ways:
        follow(path, way, (*heard, message))


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_every_offer_leads_to_a_reading(tmp_path, case):
    path, flags = tmp_path / "table", " ".join(case[1:2]).split()
    path.write_bytes(content_of(case[0]))
    assert refusal(path, flags)
    follow(path, flags)


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        (daily(patients_in_hospital=NEW), []),
        (daily(occupied_beds=NEW, icu_patients=FEW), ["--signal=admissions"]),
        (stacked(["metric"], {"hospital inpatients": 50, "icu inpatients": 9}), []),
        (daily(incidence_per_100k=NEW), []),
        (daily(cumulative_cases=NEW + 0.5), ["--counts=estimated"]),
    ],
)
def test_no_option_is_offered_where_none_would_work(tmp_path, table, flags):
    (tmp_path / "table").write_bytes(content_of(table))
    assert not OFFER.search(refusal(tmp_path / "table", flags))
