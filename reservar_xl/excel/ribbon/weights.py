"""The button Suggest weights, which paints a suggestion and leaves the study as it is."""

from reservar_xl.excel.ribbon.click import Click
from reservar_xl.report.exhibits.validation.weights import weights_report
from reservar_xl.study.suggest import suggest_for_study


def suggest_weights(click: Click) -> None:
    study = click.study()
    click.begin(share=0.9)
    click.paint(weights_report(suggest_for_study(study)), "weights")
