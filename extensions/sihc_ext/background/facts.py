"""The background facts behind the September paper's Figures 1, 2 and 8."""

import pandas as pd

# Percent of US real GDP in 2018, as printed in Figure 1.
GDP_SHARES = {
    "California": 15,
    "New York": 8,
    "New Jersey": 3,
    "Connecticut": 1,
    "Other states": 73,
}

# Dates as the paper's text gives them. The wording is ours.
INTERVENTIONS = {
    "New York": {
        "03-16": "Local government workforce halved",
        "03-18": "Schools close",
        "03-20": "PAUSE order announced",
        "04-15": "Masks required in public",
        "05-01": "Schools to stay shut for the year",
        "05-11": "Reopening plan published",
        "05-15": "Three regions begin to reopen",
        "05-24": "Seven regions open by now",
    },
    "New Jersey": {
        "03-14": "Prison visits suspended",
        "03-16": "Restaurants, bars and gyms close",
        "03-21": "Stay-at-home order",
        "05-02": "Parks and golf courses reopen",
        "05-18": "Construction and some retail resume",
        "05-20": "Vehicle sales by appointment",
    },
    "Connecticut": {
        "03-16": "Joint measures with NY and NJ",
        "03-20": "Stay-at-home order signed",
        "05-05": "Schools to stay shut for the year",
        "05-20": "First phase of reopening",
        "05-22": "Beaches reopen, with NY and NJ",
    },
    "California": {
        "03-19": "Stay-at-home order",
        "05-07": "Move to Stage 2 announced",
        "05-08": "Lower-risk workplaces reopen",
    },
}

# Percent change on the month before, in March, April and May 2020. From the Bureau of Labor
# Statistics' Current Employment Statistics, seasonally adjusted, 2022 revision.
EMPLOYMENT = {
    "Mining and logging": (-1.9, -8.6, -3.3),
    "Construction": (-1.0, -13.7, 7.5),
    "Manufacturing": (-0.5, -10.2, 2.0),
    "Wholesale trade": (-0.3, -6.6, 0.3),
    "Retail trade": (-0.6, -13.9, 2.5),
    "Transportation and warehousing": (-0.1, -8.6, 0.6),
    "Utilities": (0.0, -0.7, -0.1),
    "Information": (-0.2, -8.8, -1.4),
    "Financial activities": (-0.2, -2.9, 0.2),
    "Professional and business services": (-0.4, -10.4, 1.1),
    "Education and health services": (-1.0, -10.7, 1.8),
    "Leisure and hospitality": (-4.3, -46.0, 14.0),
    "Other services": (-1.5, -22.9, 5.2),
    "Government": (-0.2, -4.0, -2.2),
}


def interventions() -> pd.DataFrame:
    """Columns state, date and event."""
    return pd.DataFrame(
        {"state": state, "date": pd.Timestamp(f"2020-{day}"), "event": event}
        for state, events in INTERVENTIONS.items()
        for day, event in events.items()
    )


def employment() -> pd.DataFrame:
    return pd.DataFrame.from_dict(EMPLOYMENT, orient="index", columns=["March", "April", "May"])
