"""Figures printed in the literature."""

import numpy as np

# Taylor and Ashe (1983), Journal of Econometrics 23, as printed in Mack (1993), ASTIN Bulletin 23.
_ROWS = [
    [357848, 1124788, 1735330, 2218270, 2745596, 3319994, 3466336, 3606286, 3833515, 3901463],
    [352118, 1236139, 2170033, 3353322, 3799067, 4120063, 4647867, 4914039, 5339085],
    [290507, 1292306, 2218525, 3235179, 3985995, 4132918, 4628910, 4909315],
    [310608, 1418858, 2195047, 3757447, 4029929, 4381982, 4588268],
    [443160, 1136350, 2128333, 2897821, 3402672, 3873311],
    [396132, 1333217, 2180715, 2985752, 3691712],
    [440832, 1288463, 2419861, 3483130],
    [359480, 1421128, 2864498],
    [376686, 1363294],
    [344014],
]
TAYLOR_ASHE = np.array([[*row, *[np.nan] * (10 - len(row))] for row in _ROWS])

# Figures A.1 and A.2 of Incorporating Model Error into the Actuary's Estimate of Uncertainty,
# CAS E-Forum, Summer 2015, in thousands of dollars. The errors of "Prior" are not printed.
CASE_STUDY_ORIGINS = ["Prior", 2009, 2010, 2011]
CASE_STUDY_MEANS = {"A": [2784, 2774, 8275, 19114], "B": [8783, 3838, 12871, 23534]}
CASE_STUDY_ERRORS = {"A": [702, 1167, 3058], "B": [423, 1465, 3995]}
CASE_STUDY_TOTAL_ERRORS = {"A": 3595, "B": 4441}
